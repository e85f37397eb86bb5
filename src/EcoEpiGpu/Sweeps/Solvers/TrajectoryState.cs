using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;
using static EcoEpiGpu.Sweeps.Solvers.TrajectoryStates;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// One trajectory on its way through the passes of a <see cref="VerdictSolver"/>. The passes that most cells take use its spans.
/// Those that cost far more than an object ask for an <see cref="IntegrationInterval"/>.
/// </summary>
internal readonly struct TrajectoryState(TrajectoryStates all, int k)
{
    public int Index => k;

    public Span<double> Parameters => all.ParametersOf(k);

    public Span<double> Y => all.Of(k, Vector.Y);

    public Span<double> Peak => all.Of(k, Vector.Peak);

    /// <summary>As the model's states.</summary>
    public ReadOnlySpan<double> Start => all.Ensemble.Start(k);

    public double Time => Own.Time;

    public Method Method => Own.Method;

    /// <summary>The tolerance and the limits of the whole trajectory.</summary>
    public IntegrationInterval Limits => Own.Limits;

    public double StepsLeft => Limits.StepLimit - Steps;

    public Season Season => Own.Season;

    /// <summary>The time before <see cref="Whole"/>.</summary>
    public double Date => Own.Date;

    /// <summary>How the last pass ended.</summary>
    public ref Status Status => ref Own.Status;

    public ref long Steps => ref Own.Steps;

    /// <summary>The time at which the last pass left it.</summary>
    public double Reached => Own.Reached;

    /// <summary>The steps that any history has room for.</summary>
    public ref int Capacity => ref Own.Capacity;

    public ref CalmSought Calm => ref Own.Calm;

    /// <summary>Null unless each pass must first take it to its <see cref="Date"/>.</summary>
    public WayToDate? WayToDate => Own.WayToDate;

    public bool IsOpen => !Own.IsDecided;

    /// <summary>It means nothing while the trajectory is open.</summary>
    public VerdictRow Verdict => all.Ensemble.Verdicts[k];

    public bool IsImplicit => Method == Method.Rosenbrock;

    /// <summary>Whether time plays no further part in the equations.</summary>
    public bool IsUnforced => double.IsPositiveInfinity(Season.Period) && Season.Date == 0;

    /// <summary>The period of a cycle whose rate is still to be measured, or 0.</summary>
    public ref double UnmeasuredPeriod => ref Own.UnmeasuredPeriod;

    /// <summary>Of such a cycle: 1 for each species that dies on it.</summary>
    public Span<double> Dying => all.Of(k, Vector.Dying);

    /// <summary>And their least loss in a period.</summary>
    public double Invasion => Own.Invasion;

    /// <summary>From the start, or from the last one-off change in time.</summary>
    public IntegrationInterval Whole => Date > 0 ? Limits : Launched;

    /// <summary>From the start.</summary>
    public IntegrationInterval Launched => all.Dynamics.Launch(all.Ensemble.Point(k), Start);

    /// <summary>From where it stands, within the steps that are left.</summary>
    public IntegrationInterval Ahead => IntervalFrom(Vector.Y, Vector.Peak, Own.Time, Own.Step) with { StepLimit = StepsLeft };

    /// <summary>From where it stood before any implicit step. Those can carry a slow drift to where rounding hides it.</summary>
    public IntegrationInterval Safe => !all.Dynamics.Programs.Resumes ? Launched
        : Method == Method.Rosenbrock ? IntervalFrom(Vector.ExplicitY, Vector.ExplicitPeak, Own.ExplicitTime, Own.ExplicitStep)
        : IntervalFrom(Vector.Y, Vector.Peak, Own.Time, Own.Step);

    private ref Progress Own => ref all.ProgressOf(k);

    /// <summary>Counts time from its date. It is there already, or else each pass will take it there by the way given.</summary>
    public void PassDate(IntegrationInterval after, WayToDate? way)
    {
        (Own.Date, Own.Limits, Own.Season, Own.WayToDate) = (Season.Date, after, all.Dynamics.Forcing.At(after.Parameters), way);
        after.Parameters.CopyTo(Parameters);
        MoveTo(after.Y, after.Peak, after.Time, after.Step);
    }

    /// <summary>Puts it where a pass has left it, if another can take it up there, and changes its method if it is stiff.</summary>
    public void MoveTo(ReadOnlySpan<double> y, ReadOnlySpan<double> peak, double time, double step)
    {
        Own.Reached = time;
        if (all.Dynamics.Programs.Resumes)
        {
            y.CopyTo(Y);
            peak.CopyTo(Peak);
            (Own.Time, Own.Step) = (time, step);
        }
        if (Status != Status.Stiff || Method == Method.Rosenbrock)
            return;
        Y.CopyTo(all.Of(k, Vector.ExplicitY));
        Peak.CopyTo(all.Of(k, Vector.ExplicitPeak));
        (Own.Method, Own.ExplicitTime, Own.ExplicitStep) = (Method.Rosenbrock, Own.Time, Own.Step);
    }

    /// <summary>Closes it on the verdict that has been written, which was reached at that time.</summary>
    public void Decide(double time)
    {
        Own.IsDecided = true;
        (Verdict.Time, Verdict.Steps) = (Date + time, Steps);
        if (!Season.CountersRepeat)
            (Verdict.HasGain, Verdict.Averages) = (false, null);
    }

    public void Decide(Verdict verdict, double time)
    {
        Verdict.Set(verdict);
        Decide(time);
    }

    /// <summary>Closes it on a verdict from <see cref="Safe"/>.</summary>
    public void DecideOnHost(Verdict verdict)
    {
        (Steps, Own.Date) = (verdict.Steps, WayToDate is null ? Date : 0);
        Decide(verdict, verdict.Time);
    }

    public void AskForRate(ReadOnlySpan<double> dying, double invasion, double period)
    {
        dying.CopyTo(Dying);
        (Own.Invasion, UnmeasuredPeriod) = (invasion, period);
    }

    private IntegrationInterval IntervalFrom(Vector y, Vector peak, double time, double step) => Limits with
    {
        Parameters = Parameters.ToArray(),
        Y = all.Of(k, y).ToArray(),
        Peak = all.Of(k, peak).ToArray(),
        Time = time,
        Step = step,
        Method = Method,
    };
}
