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
        if (options.Device == "auto")
            options = options with { Device = scalar ? "reference" : "cpu", Threads = options.Threads ?? 1 };
        using var engine = new Engine(model.WithoutSweep(), options);
        return [.. engine.Compute(1, cell => cell, cancellation).Single().Select(row => row.Verdict)];
    }
}
