using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models;

/// <summary>The <c>[solver]</c> table. No default carries a unit.</summary>
internal sealed record SolverSettings
{
    private static readonly string[] Keys =
        ["method", "step", "rtol", "max_step", "max_time", "max_steps", "until", "forcing_period", "replicates", "seed"];

    /// <summary>The step of RK4. Null means adaptive Dormand-Prince.</summary>
    public double? FixedStep { get; init; }

    public double Tolerance { get; init; } = 1e-7;

    public double MaxStep { get; init; } = double.PositiveInfinity;

    public double MaxTime { get; init; } = double.PositiveInfinity;

    public double MaxSteps { get; init; } = TimeScale.Continuous.UsualBudget;

    /// <summary>If set, no verdicts are made: each trajectory is integrated to this time.</summary>
    public double? Until { get; init; }

    /// <summary>The noisy paths from each start, to a fixed time.</summary>
    public int Replicates { get; init; } = 256;

    public int Seed { get; init; } = 1;

    public static SolverSettings Read(ModelFile file, ModelKind kind, Problems problems)
    {
        var table = file.Solver;
        foreach (var entry in table.Where(entry => entry.Name is "replicates" or "seed" && file.Wiener.Count == 0))
            problems.Add($"'{entry.Name}' is for a model with noise, which names it at the top, as in wiener = [\"W\"].", entry.Location);
        var settings = table.Has("until") ? new SolverSettings() : new() { MaxSteps = kind.TimeScale.UsualBudget };
        foreach (var entry in table)
            problems.Try(() => settings = settings.With(Meaningful(entry, kind)));
        if (!kind.Can(Ability.ChoiceOfSteps))
            return settings;

        var method = table.Find("method");
        if (method?.Value.Text == "rk4" && !table.Has("step"))
            problems.Add("method \"rk4\" needs a step, such as step = 0.01.", method.Location);
        if (method is null && table.Find("step") is { } step)
        {
            problems.Add(
                "'step' belongs to method = \"rk4\". The default method chooses its own steps; 'max_step' limits them.", step.Location);
        }
        return method?.Value.Text == "rk4" ? settings : settings with { FixedStep = null };
    }

    private static Entry<Formula> Meaningful(Entry<Formula> entry, ModelKind kind) => entry.Name switch
    {
        "method" or "step" or "rtol" or "max_step" when kind.WhyNot(Ability.ChoiceOfSteps) is { } why =>
            throw new InputException($"'{entry.Name}' {why}", entry.Location),
        "method" or "step" or "rtol" when kind.WhyNot(Ability.ChoiceOfMethod) is { } why =>
            throw new InputException($"'{entry.Name}' {why}", entry.Location),
        "until" when kind.TimeScale.Nearest(Positive(entry)) != Positive(entry) =>
            throw new InputException("in discrete time, 'until' must be a whole number of generations.", entry.Value.Location),
        _ => entry,
    };

    private static double Positive(Entry<Formula> entry) => Scope.Constant(entry.Value) is > 0 and var value
        ? value
        : throw new InputException($"'{entry.Name}' must be above 0.", entry.Value.Location);

    private static int Whole(Entry<Formula> entry, int least, int most) =>
        Scope.Constant(entry.Value) is var value && double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw new InputException(
                $"'{entry.Name}' must be a whole number from {least} to {Numbers.Count(most)}.", entry.Value.Location);

    private SolverSettings With(Entry<Formula> entry) => entry.Name switch
    {
        "method" when entry.Value.Text is "dopri5" or "rk4" => this,
        "method" => throw new InputException(
            $"unknown method '{entry.Value.Text}'.{Spelling.Hint(entry.Value.Text, ["dopri5", "rk4"])}", entry.Value.Location),
        "step" => this with { FixedStep = Positive(entry) },
        "rtol" when Positive(entry) is >= Thresholds.TightestTolerance and <= 1e-2 => this with { Tolerance = Positive(entry) },
        "rtol" => throw new InputException("'rtol' must be between 1e-13 and 0.01.", entry.Value.Location),
        "max_step" => this with { MaxStep = Positive(entry) },
        "max_time" => this with { MaxTime = Positive(entry) },
        "max_steps" => this with { MaxSteps = Positive(entry) },
        "until" => this with { Until = Positive(entry) },
        "replicates" => this with { Replicates = Whole(entry, 1, Limits.Replicates) },
        "seed" => this with { Seed = Whole(entry, 0, int.MaxValue) },
        // It may be an expression of parameters, so it is bound with the equations.
        "forcing_period" => this,
        _ => throw new InputException($"unknown key '{entry.Name}'.{Spelling.Hint(entry.Name, Keys)}", entry.Location),
    };
}
