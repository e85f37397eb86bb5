using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>One trajectory on its way through the passes of a <see cref="VerdictSolver"/>.</summary>
internal sealed class Journey(Leg start, Season season)
{
    /// <summary>From the start, or from the last one-off change in time.</summary>
    public Leg Whole { get; private set; } = start;

    /// <summary>From where it stands.</summary>
    public Leg Ahead { get; private set; } = start;

    /// <summary>From where it stood before any implicit step. Those can carry a slow drift to where rounding hides it.</summary>
    public Leg Safe { get; private set; } = start;

    public Season Season { get; private set; } = season;

    /// <summary>The time before <see cref="Whole"/>.</summary>
    public double Date { get; private set; }

    /// <summary>How the last pass ended.</summary>
    public Status Status { get; set; }

    public long Steps { get; set; }

    public Verdict? Verdict { get; set; }

    /// <summary>Of a cycle whose rate is still to be measured: who dies on it, their least loss in a period, and that period.</summary>
    public (double[] Dying, double Invasion, double Period)? Unmeasured { get; set; }

    /// <summary>Whether time plays no further part in the equations.</summary>
    public bool IsUnforced => double.IsPositiveInfinity(Season.Period) && Season.Date == 0;

    /// <summary>What is ahead, within the steps that are left.</summary>
    public Leg Rest => Steps == 0 ? Ahead : Ahead with { StepLimit = Ahead.StepLimit - Steps };

    public void PassDate(Leg after, Season later) => (Date, Whole, Ahead, Safe, Season) = (Season.Date, after, after, after, later);

    public void MoveTo(double[] y, double[] peak, double time, double step)
    {
        var method = Status == Status.Stiff ? Method.Rosenbrock : Ahead.Method;
        var moved = Ahead with { Y = y, Peak = peak, Time = time, Step = step, Method = method };
        (Safe, Ahead) = (Ahead.Method == Method.Rosenbrock ? Safe : moved, moved);
    }

    public void Decide(Verdict verdict, double time) => Verdict = verdict with
    {
        Time = Date + time,
        Steps = Steps,
        Gain = Season.CountersRepeat ? verdict.Gain : [],
    };
}
