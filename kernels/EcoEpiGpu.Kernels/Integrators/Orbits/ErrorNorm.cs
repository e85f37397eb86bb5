using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>A step's error, relative to the states themselves. There is no absolute tolerance, so there are no units.</summary>
internal sealed class ErrorNorm
{
    private readonly Orbit orbit;
    private readonly Step step;
    private readonly Expr[] weights;

    public ErrorNorm(Orbit orbit, Step step, Method method)
    {
        this.orbit = orbit;
        this.step = step;
        weights = Vector(orbit.Size, i => method == Method.RungeKutta4 ? FixedWeight(i) : Weight(i));
    }

    /// <summary>The mean square. It is NaN if any component is.</summary>
    public Expr Squared => (Square(i => step.Error[i] * weights[i]) * (1.0 / orbit.Size)) + TangentError;

    /// <summary>The size of the new tangent.</summary>
    public Expr TangentSize => Largest(Vector(orbit.Size, i => Abs(step.Y[orbit.Size + i]) / orbit.TypicalSize(i))) + orbit.Trace;

    private Expr TangentError => !orbit.HasTangent ? 0
        : Square(i => step.Error[orbit.Size + i] / orbit.TypicalSize(i) * (1 / (orbit.TangentSlack * TangentSize)));

    /// <summary>The slack for a logarithm that far below its peak.</summary>
    public static Expr Slack(Expr logarithm, Expr peak) => 1 + (Thresholds.SlackPerDepth * Max(peak - logarithm, 0));

    /// <summary>Whether h·|λ| is above 1. Accuracy alone would keep it near 0.3, so the fastest mode is only carried along.</summary>
    public Expr IsStiff(Expr h) => step.Twin is { } twin
        ? h * h * Apart(step.Slope, twin.Slope) > Apart(step.Y, twin.Y)
        : Expr.False;

    private Expr Apart(Expr[] one, Expr[] other) => Square(i => i < orbit.Field.Present ? (one[i] - other[i]) * weights[i] : 0);

    private Expr Square(Func<int, Expr> component) => Sum(Vector(orbit.Size, component).Select(c => c * c));

    // A state that has only ever been 0 has no size yet, and its first step goes unjudged. If that wait can end
    // when steps are long, it borrows the size of the largest.
    private Expr Weight(int i)
    {
        Expr before = orbit.Y[i], after = step.Y[i], peak = orbit.Peak[i];
        if (orbit.Field.Kinds[i] == StateKind.Logarithmic)
            return RoughInverse(Slack(before, peak));
        var floor = orbit.Field.Kinds[i] == StateKind.Free
            ? Thresholds.FreeFloor * peak
            : Max(Select(Abs(after) > Thresholds.SuddenGrowth * before, Thresholds.FreeFloor * peak, 0),
            Thresholds.TraceMargin * orbit.Trace);
        var borrowed = orbit.Field.MayBeginLate ? Largest(Vector(orbit.Size, j => orbit.Field.ValueOf(j, orbit.Peak[j]))) : 0;
        var unsized = Select(borrowed > 0, RoughInverse(Max(Abs(after), Thresholds.FreeFloor * borrowed)), 0);
        return Select(peak > 0, RoughInverse(Max(Max(Abs(before), Abs(after)), floor)), unsized);
    }

    private Expr FixedWeight(int i)
    {
        if (orbit.Field.Kinds[i] == StateKind.Logarithmic)
            return Weight(i);
        var size = Max(Abs(step.Y[i]), orbit.Peak[i]);
        var warmingUp = (orbit.Steps < Thresholds.FixedWarmUp) & (size > orbit.Peak[i]);
        var collapsing = orbit.Field.IsSpecies(i)
            ? (orbit.Y[i] < Thresholds.FixedCollapse * size) & (orbit.Y[i] + (2 * orbit.MaxStep * orbit.Slope[i]) <= 0)
            : Expr.False;
        return Select((size > 0) & !warmingUp & !collapsing, 1 / size, 0);
    }
}
