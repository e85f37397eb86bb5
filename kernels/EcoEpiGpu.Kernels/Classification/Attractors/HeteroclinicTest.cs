using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Recognises a cycle of saddles (May and Leonard, 1975): returns lengthen by a steady factor, troughs deepen, and most of a return is
/// spent at rest. Where the lengthenings shrink instead, the returns level off on a limit cycle, however deep its troughs.
/// </summary>
internal sealed class HeteroclinicTest(Slots slots, Orbit orbit, Statistics statistics)
{
    /// <summary>The share by which successive factors may differ.</summary>
    private const double Steadiness = 0.05;

    /// <summary>Returns that lengthen by this factor would soon be too long to follow, and three of them say enough.</summary>
    private const double Runaway = 10;

    /// <summary>In e-folds. No trickle of immigrants that could still level the returns off is as small as this.</summary>
    private const double LeastTrough = 300;

    /// <summary>
    /// The lengthenings, summed back to their beginning, must be this share of a return, or it is leaving an unstable cycle.
    /// </summary>
    private const double LeastLingering = 0.8;

    /// <summary>At rest no state moves by this share of its peak. A very slow state does, and may yet end the lengthening.</summary>
    private const double Stillness = 3e-6;

    /// <summary>As shares of a return: the shortest pause that counts, and the least that they must add up to.</summary>
    private const double ShortestPause = 0.03, LeastRest = 0.5;

    /// <summary>After this many returns in a row with no steady lengthening, it is something else.</summary>
    private const double MostMisses = 12;

    // The newest first.
    private readonly Expr[] durations = slots.Add("duration", 4);
    private readonly Expr[] lastLow = slots.Add("last low", orbit.Size), lastHigh = slots.Add("last high", orbit.Size);
    private readonly Expr[] restPoint = slots.Add("rest point", orbit.Size);
    private readonly Expr returns = slots.Add("returns"), misses = slots.Add("misses"), pause = slots.Add("pause"),
        rest = slots.Add("rest");

    public Expr Slowing { get; } = slots.Add("slowing");

    /// <summary>1 for a species that takes no part.</summary>
    public Expr[] Dying { get; } = slots.Add("dying", orbit.Size);

    /// <summary>The next arrival only marks the start of a return.</summary>
    public void Restart(Phase phase, Expr when) => phase.When(when, [returns, misses], [-1, misses + 1]);

    /// <summary>Adds the timing of pauses to the phase that takes steps.</summary>
    public void WatchPauses(Phase phase)
    {
        Expr SizeOf(int i) => orbit.Field.Kinds[i] == StateKind.Logarithmic ? Population(orbit.Peak[i]) : orbit.TypicalSize(i);
        var isStill = All(Vector(orbit.Size, i => Abs(phase[orbit.Value[i]] - restPoint[i]) <= Stillness * SizeOf(i)));
        phase[pause] = Select(isStill, pause + (phase[statistics.Elapsed] - statistics.Elapsed), 0);
        phase.When(!isStill & (pause > ShortestPause * durations[0]), rest, rest + pause);
        phase.When(!isStill, restPoint, [.. orbit.Value.Select(value => phase[value])]);
    }

    public Phase Judge()
    {
        int n = orbit.Size;
        var scaling = new ReturnScaling(orbit, statistics);
        Expr[] all = [statistics.Elapsed, .. durations];
        Expr[] ofReturns = Vector(2, k => all[k] / all[k + 1]), ofGains = Vector(3, k => (all[k] - all[k + 1]) / (all[k + 1] - all[k + 2]));
        static Expr AreSteady(Expr[] factors, double least) =>
            All(factors.Select(factor => factor > least)) & (factors.Aggregate(Max) < (1 + Steadiness) * factors.Aggregate(Min));
        var runsAway = (returns >= 2) & AreSteady(ofReturns, Runaway);
        var slows = runsAway | ((returns >= 4) & AreSteady(ofGains, 1)
            & ((all[0] - all[1]) * ofGains[0] > LeastLingering * all[0] * (ofGains[0] - 1)));

        var dead = Vector(n, i => orbit.Field.IsSpecies(i) ? scaling.IsGone(i) | (scaling.Depth(i) > Thresholds.FadedDepth) : Expr.False);
        var deepens = Any(Vector(n, i => orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : !dead[i] & (scaling.Amplitude(i) > LeastTrough) & (statistics.Low[i] < lastLow[i])));
        var holds = slows & deepens & (rest + pause > LeastRest * all[0])
            & All(Vector(n, i => !dead[i] | scaling.IsGone(i) | (statistics.High[i] < lastHigh[i])));

        var phase = new Phase(Status.Crossed) { [Slowing] = Select(runsAway, ofReturns[0], ofGains[0]) };
        phase.Set([returns, misses, rest, pause], [returns + 1, Select((all[0] > all[1]) & (ofGains[0] > 1), 0, misses + 1), 0, 0]);
        phase.Set([.. durations, .. lastLow, .. lastHigh], [.. all[..^1], .. statistics.Low, .. statistics.High]);
        phase.Set(Dying, Vector(n, i => Select(dead[i], 1, 0)));
        statistics.Reset(phase, !holds, 0);
        phase.Then(Status.Running);
        phase.When(misses > MostMisses, Status.Unsettled);
        phase.When(holds, Status.Heteroclinic);
        return phase;
    }
}
