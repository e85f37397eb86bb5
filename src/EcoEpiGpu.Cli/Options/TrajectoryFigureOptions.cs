using System.CommandLine;
using EcoEpiGpu.Plots;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that choose what the figure of a trajectory shows.</summary>
internal sealed class TrajectoryFigureOptions(Command command)
{
    private readonly Option<string> states = command.WithStates();
    private readonly Option<bool> together = command.WithFlag("--together", "Draw the time series in one panel.");
    private readonly Option<string> portrait = command.WithValue<string>(
        "--portrait", "x,y[,z]", "Draw just the phase portrait of two or three states; or with 'none', just the time series.");

    private readonly Option<bool> nullclines = command.WithFlag("--nullclines", "Add nullclines and equilibria to a portrait in a plane.");
    private readonly Option<bool> equilibria = command.WithFlag("--equilibria", "Add the equilibria to a phase portrait.");

    private readonly Option<bool?> envelope = command.WithValue<bool?>(
        "--envelope", "true|false", "Draw quantiles in place of lines. The default is true for noisy paths, and for over 12 cells.");

    public FigureOptions Read(ParseResult parsed, FigureOptions style) => style with
    {
        States = parsed.GetNames(states),
        Envelope = parsed.GetValue(envelope),
        Together = parsed.GetValue(together),
        Portrait = parsed.GetNames(portrait) switch { ["none"] => [], var names => names },
        Nullclines = parsed.GetValue(nullclines),
        Equilibria = parsed.GetValue(equilibria),
    };
}
