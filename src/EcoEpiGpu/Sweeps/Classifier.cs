using EcoEpiGpu.Models;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu;

/// <summary>Finds what a model does at one point of parameter space.</summary>
public static class Classifier
{
    /// <summary>With more starts than this, or more steps than this for any of them, compiling the kernels pays.</summary>
    private const int MostScalarStarts = 32;
    private const int MostScalarSteps = 40_000;

    /// <summary>
    /// The attractors that the model's starts reach at its own parameter values, largest basin first. Its sweep plays no
    /// part.
    /// </summary>
    /// <exception cref="InputException">An option is bad, or a swept state has no starting value of its own.</exception>
    public static IReadOnlyList<Verdict> Classify(Model model, SweepOptions? options = null, CancellationToken cancellation = default)
    {
        model = model.WithoutSweep();
        return [.. VerdictsOf(model, options ?? new(), cancellation).Select(verdict =>
            verdict.Regime is Regime.Extinction or Regime.Equilibrium && model.Solver.Until is null && !model.Equations.Noise.IsPresent
                ? verdict with { Jacobian = model.Equations.JacobianAt(verdict.Mean) }
                : verdict)];
    }

    private static Verdict[] VerdictsOf(Model model, SweepOptions options, CancellationToken cancellation)
    {
        if (options.Warning is { } warn && StepCheck.Warning(model, cancellation) is { } tooLong)
            warn(tooLong);
        if (options.Device == "auto" && !options.SinglePrecision && QuickAnswer(model, cancellation) is { } quick)
            return quick;
        if (options.Device == "auto")
            options = options with { Device = "cpu", Threads = options.Threads ?? 1 };
        using var compiled = new CompiledModel(model, options) { KeepsEvidence = true };
        return [.. compiled.Compute(1, cell => cell, cancellation).Single().Select(row => row.Verdict)];
    }

    // The reference path needs no compiling. Where it soon finds a rest or a cycle, no last digit decides, and a sweep says the same.
    private static Verdict[]? QuickAnswer(Model model, CancellationToken cancellation)
    {
        if (model.Starts.Points.Count > MostScalarStarts || model.Equations.Noise.IsPresent)
            return null;
        Origin[] origins = [.. model.Starts.Points.Select((_, start) => new Origin([], model.InitialAt([], start)))];
        if (!Array.TrueForAll(origins, model.CanStartFrom))
            return null;
        bool judges = model.Solver.Until is null;
        var variants = ModelVariants.ForMap(model, judges ? MostScalarSteps : double.PositiveInfinity);
        using var solver = new CellSolver(variants, null, model.Solver.Until);
        var verdicts = solver.Solve(origins, cancellation);
        return Array.Exists(verdicts, verdict => verdict.R0Reason is not null) ? null
            : !judges ? verdicts
            : verdicts.All(verdict => verdict is { Regime: Regime.Extinction or Regime.Equilibrium or Regime.LimitCycle, Rate: not null })
                ? Attractors.Distinct(verdicts)
            : null;
    }
}
