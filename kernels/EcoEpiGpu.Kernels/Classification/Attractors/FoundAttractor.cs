using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>An <see cref="Attractor"/> as the host reads it.</summary>
/// <param name="Error">The standard error of a Lyapunov exponent.</param>
/// <param name="Dying">1 for a species that dies out.</param>
/// <param name="Change">Of such a species' logarithm.</param>
/// <param name="Elapsed">The period, or the time over which it was measured.</param>
/// <param name="Growth">The logarithm of the factor by which the tangent grew in that time.</param>
/// <param name="Integral">Of each state and integrand.</param>
/// <param name="Low">The lowest of each coordinate.</param>
/// <param name="High">The highest.</param>
internal sealed record MeasuredAttractor(
    double Error, double[] Dying, double[] Change, double Elapsed, double Growth, double[] Integral, double[] Low, double[] High);

/// <summary>The outputs that hold whichever attractor a test has shown.</summary>
internal sealed class FoundAttractor
{
    private readonly Expr error;
    private readonly Expr[] dying, change;
    private readonly Segment returns;
    private readonly (int Error, Range Dying, Range Change, int Elapsed, int Growth, Range Integral, Range Low, Range High) places;

    public FoundAttractor(Slots slots, Layout outputs, Statistics statistics)
    {
        (error, returns) = (slots.Add("found error"), Segment.In(slots, "found", statistics));
        (dying, change) = (slots.Add("found dying", returns.Low.Length), slots.Add("found change", returns.Low.Length));
        places = (outputs.Add(error), outputs.Add(dying), outputs.Add(change), outputs.Add(returns.Elapsed), outputs.Add(returns.Growth),
            outputs.Add(returns.Integral), outputs.Add(returns.Low), outputs.Add(returns.High));
    }

    /// <summary>Finishes the trajectories for which it is shown, with that status.</summary>
    public void Set(Phase phase, Attractor attractor, Status status)
    {
        phase.When(attractor.IsShown, error, attractor.Error);
        phase.When(attractor.IsShown, dying, [.. attractor.Dying.Select(dies => Select(dies, 1, 0))]);
        phase.When(attractor.IsShown, change, attractor.Change);
        phase.When(attractor.IsShown, returns.All, attractor.Returns.All);
        phase.When(attractor.IsShown, status);
    }

    public MeasuredAttractor Read(ReadOnlySpan<double> row) => new(
        row[places.Error], [.. row[places.Dying]], [.. row[places.Change]], row[places.Elapsed], row[places.Growth],
        [.. row[places.Integral]], [.. row[places.Low]], [.. row[places.High]]);
}
