using System.CommandLine;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that make up <see cref="StabilityOptions"/>.</summary>
internal sealed class StabilityChoices(Command command)
{
    private static readonly StabilityOptions Defaults = new();

    private readonly Option<string> of = Of(command);
    private readonly Option<bool> prove = command.WithFlag("--prove", "Search each cell that is not refuted for a Lyapunov function.");

    private readonly Option<int> starts =
        command.WithValue("--wide-starts", "N", "How many more starts a cell gets while no other attractor is known.", Defaults.WideStarts);

    private readonly Option<string> range = command.WithValue(
        "--wide-range", "from:to", "Of those starts, as multiples of the model's start or of the equilibrium.",
        $"{Numbers.Exact(Defaults.Lowest)}:{Numbers.Exact(Defaults.Highest)}");

    public static Option<string> Of(Command command) => command.WithValue<string>(
        "--of", "S+Y",
        "The equilibrium with these survivors, with this name under [equilibria], or 'none'. The default has every species.");

    public StabilityOptions Read(ParseResult parsed)
    {
        string text = parsed.GetRequiredValue(range);
        var at = new Location(range.Name, 0, 0, text);
        return text.Split(':') is not [var lowest, var highest] ? throw new InputException("expected from:to, as in 1e-6:1000.", at) : new()
        {
            Of = parsed.GetValue(of),
            Prove = parsed.GetValue(prove),
            WideStarts = parsed.GetValue(starts),
            Lowest = Scope.Constant(new Formula(lowest, at)),
            Highest = Scope.Constant(new Formula(highest, at.Plus(lowest.Length + 1))),
        };
    }
}
