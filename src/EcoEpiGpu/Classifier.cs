using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu;

/// <summary>Finds what a model does at one point of parameter space.</summary>
public static class Classifier
{
    /// <summary>With more starts than this, compiling the kernels pays.</summary>
    private const int MostScalarStarts = 32;

    /// <summary>
    /// The attractors that the model's starts reach at its own parameter values, largest basin first. Its sweep plays no
    /// part.
    /// </summary>
    /// <exception cref="InputException">An option is bad, or a swept state has no starting value of its own.</exception>
    public static IReadOnlyList<Verdict> Classify(Model model, SweepOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        bool scalar = model.Starts.Points.Count <= MostScalarStarts && !options.SinglePrecision;
        model = model.WithoutSweep();
        if (options.Device == "auto" && scalar && options.Threads is null && model.Starts.Points.Count == 1)
            return Alone(model, cancellation);
        if (options.Device == "auto")
            options = options with { Device = scalar ? "reference" : "cpu", Threads = options.Threads ?? 1 };
        using var engine = new Engine(model, options);
        return [.. engine.Compute(1, cell => cell, cancellation).Single().Select(row => row.Verdict)];
    }

    // One trajectory on the reference path needs no workers or devices, which are slower to set up than it is to follow.
    private static Verdict[] Alone(Model model, CancellationToken cancellation)
    {
        using var solver = new CellSolver(ModelVariants.ForMap(model), null, model.Solver.Until);
        return solver.Solve(model.Sample, cancellation);
    }
}
