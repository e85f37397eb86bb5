using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>The outputs that have a value at each moment, and need no map's columns.</summary>
internal sealed class InstantOutputs
{
    private readonly Tape tape;
    private readonly int delays;

    public InstantOutputs(Model model)
    {
        var equations = model.Equations;
        var instant = model.File.Outputs.Names.Zip(equations.WrittenOutputs)
            .Where(output => !output.Second.DependsOn([.. equations.Measures, Equations.R0])).ToArray();
        (Names, delays) = ([.. instant.Select(output => output.First)], equations.OutputDelays.Length);
        tape = new Tape(
            [Equations.Time, .. equations.States, .. equations.Axes, .. equations.OutputDelays.Select(delay => delay.Variable)],
            [.. instant.Select(output => output.Second)]);
    }

    public string[] Names { get; }

    /// <summary>With no delayed states given, an output that needs one has no value.</summary>
    public double[] At(double time, IReadOnlyList<double> state, double[] point, IEnumerable<double>? delayed = null) =>
        Names.Length == 0 ? [] : tape.Evaluate([time, .. state, .. point, .. delayed ?? Enumerable.Repeat(double.NaN, delays)]);
}
