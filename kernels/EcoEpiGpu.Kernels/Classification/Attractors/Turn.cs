using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>How near some returns have come to closing, and who is dying in them. It is only read off, and keeps nothing.</summary>
internal sealed class Turn
{
    /// <summary>In tolerances: the least loss in a turn that cannot be the integrator's error.</summary>
    private const double ClearLoss = 1e4;

    /// <param name="orbit">The trajectory.</param>
    /// <param name="returns">Their kind.</param>
    /// <param name="latest">The last of them.</param>
    /// <param name="whole">All of them.</param>
    /// <param name="start">The point before them, in the scaling.</param>
    /// <param name="driftBefore">Of the turn before.</param>
    /// <param name="hasDriftBefore">Whether there was one.</param>
    public Turn(Orbit orbit, ReturnMap returns, PoincareReturn latest, Segment whole, Expr[] start, Expr[] driftBefore, Expr hasDriftBefore)
    {
        int n = orbit.Size;
        (Whole, Drift) = (whole, latest.Since(start));
        Expr LosesSteadily(int i) => returns.MayHideFeed && orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : DyingTest.LosesSteadily(Drift[i], driftBefore[i], ClearLoss * orbit.Tolerance)
                | orbit.Field.Hastens(Drift[i], driftBefore[i]);
        Expr IsGone(int i) => latest.IsGone(i, whole.High);

        Fading = Vector(n, i => latest.Fades(i, Drift[i], whole.High));
        Dying = Vector(n, i => IsGone(i) | (Fading[i] & hasDriftBefore & LosesSteadily(i)));
        IsClass = Vector(n, i => latest.IsEmptyClass(i) & !IsGone(i) & !(latest.Depth(i, whole.High[i]) > Thresholds.ScarceDepth));
        Depths = Vector(n, i => Select(IsGone(i) | IsClass[i], double.MaxValue, latest.Depth(i, whole.High[i])));
        Amplitude = Largest(Vector(n, i => Select(Fading[i] & !IsClass[i], 0, latest.Amplitude(i, whole))));
        Scale = returns.Scale(Amplitude);
        (Gap, FullGap) = (latest.Largeness(Drift, Fading, whole.High) / Scale, latest.Largeness(Drift, Dying, whole.High) / Scale);
    }

    public Segment Whole { get; }

    /// <summary>The change in each state, in the scaling.</summary>
    public Expr[] Drift { get; }

    /// <summary>The species that are scarce and have fallen.</summary>
    public Expr[] Fading { get; }

    /// <summary>Those of them that have lost as much as in the turn before.</summary>
    public Expr[] Dying { get; }

    /// <summary>Those that are empty only at this phase, as a year class is.</summary>
    public Expr[] IsClass { get; }

    /// <summary>Those that die out at every phase.</summary>
    public Expr[] Dead => [.. Dying.Zip(IsClass, (dying, isClass) => dying & !isClass)];

    /// <summary>How many e-folds each species stayed below its peak; huge if it is gone.</summary>
    public Expr[] Depths { get; }

    /// <summary>The largest range of a state that is not fading.</summary>
    public Expr Amplitude { get; }

    /// <summary>What a gap is a share of.</summary>
    public Expr Scale { get; }

    /// <summary>The largest drift of a state that is not fading, and of one that is not dying.</summary>
    public Expr Gap { get; }

    public Expr FullGap { get; }
}
