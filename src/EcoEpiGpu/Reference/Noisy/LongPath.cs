using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>
/// Follows one noisy path, stretch by stretch, until its <see cref="Window"/> is steady. It then goes on with half the step, and has its
/// verdict once two windows in a row agree. A <see cref="Scouts">scout</see> ends as soon as it looks like its leader, or is steady.
/// </summary>
internal sealed class LongPath
{
    /// <summary>At this many stretches, each two become one, and later ones are twice as long.</summary>
    public const int MostStretches = 64;

    /// <summary>The steps of the first stretches. The stretches are looked at from so many on, and after every so many more.</summary>
    private const int FirstSteps = 256, FewestStretches = 40, StretchesPerLook = 8;

    /// <summary>The first window only has to find the survivors and to check the step.</summary>
    private static readonly Exactness Rough = new(Mean: 0.01, Variance: 0.1, Rate: 0.06, Unmixed: 0.1), Fine = new(0.005, 0.03, 0.03, 0.05);

    /// <summary>
    /// Near a threshold errors shrink slowly. Once stretches have so many steps, less will do, and the row tells its error.
    /// </summary>
    private static readonly (int Steps, Exactness Wanted)[] Patience =
        [(32_768, new(0.05, 0.25, 1, 0.3)), (8192, new(0.02, 0.1, 0.1, 0.15))];

    /// <summary>Stretches of so many steps are the longest that the usual budget holds. A mean that they do not give is left out.</summary>
    private const int LastChance = 131_072;

    /// <summary>A species that can be absorbed, and has been below this share of its mean, is not safe from zero.</summary>
    private const double Endangered = 0.05;

    /// <summary>A tangent that loses this many e-folds in each step has no direction left, as when totals fix every survivor.</summary>
    private const double WipedOut = 5;

    /// <summary>With this many scouts, an outcome that takes a quarter of the paths is missed in 3% of cells.</summary>
    private const int ScoutCount = 12;

    /// <summary>
    /// A scout's first stretch, which lasts some hundreds of time scales and is all that most need; and its least budget.
    /// </summary>
    private const int ScoutSteps = 2048, ScoutBudget = 32_768;

    private readonly ModelDynamics dynamics;
    private readonly Origin origin;
    private readonly LongPath? leader;
    private readonly PathLauncher launcher;
    private readonly List<Tally> stretches = [];
    private Season season;
    private Window? coarser, last;
    private string why = Reasons.Unsteady;
    private int halvings, followed;
    private long length = FirstSteps;
    private double time;
    private bool hasRestarted;

    public LongPath(ModelDynamics dynamics, PathLauncher launcher, Origin origin)
        : this(dynamics, launcher, origin, null, 0)
    {
    }

    private LongPath(ModelDynamics dynamics, PathLauncher launcher, Origin origin, LongPath? leader, int stream)
    {
        (this.dynamics, this.launcher, this.origin, this.leader) = (dynamics, launcher, origin, leader);
        (halvings, Path) = (leader?.halvings - 1 ?? 0, launcher.From(origin) with { Stream = stream });
        season = dynamics.Forcing.At(Path.Parameters);
        if (double.IsNaN(season.Period))
            End(Reasons.Undecided(Reasons.NoPeriod(dynamics.Model)));
        else
            SetOut();
    }

    public NoisyPath Path { get; private set; }

    /// <summary>Null while it goes on.</summary>
    public Verdict? Verdict { get; private set; }

    private double Budget => Math.Min(dynamics.Limits.StepLimit, leader is null ? double.MaxValue : ScoutBudget + leader.Path.Steps);

    /// <summary>Other paths from the same start, to see whether chance chose this one's outcome. None if it reached no attractor.</summary>
    public LongPath[] Scouts() =>
        last is null ? [] : [.. Enumerable.Range(1, ScoutCount).Select(stream => new LongPath(dynamics, launcher, origin, this, stream))];

    /// <summary>Takes in the stretch that the path has just been moved through, and plans the next.</summary>
    public void Look()
    {
        time += Path.Tally?.Time ?? Path.Time;
        stretches.AddRange(Path.Tally is { Time: > 0 } tally ? [tally] : []);
        if (Path.Status is Status.Escaped or Status.Stalled && !hasRestarted)
        {
            Restart();
        }
        else if (Path.Status is not (Status.OutOfTime or Status.OutOfSteps))
        {
            End(Path.Status == Status.Escaped ? Escaped() : dynamics.Halted(Path.Status, Path.Parameters, Path.Y, Path.Peak, Path.Time));
        }
        else if (Path.Steps >= Budget || time >= dynamics.Limits.Duration)
        {
            End(Reasons.Undecided(Path.Steps >= Budget ? why : Reasons.Of(Status.OutOfTime)));
        }
        else if (season.Date > 0)
        {
            Path.Parameters[^1] = season.Date;
            season = dynamics.Forcing.At(Path.Parameters);
            SetOut();
        }
        else if (leader?.last is { } led && led.Resembles(Path.Y, Path.Peak))
        {
            End(leader.Verdict!);
        }
        else
        {
            followed++;
            if (stretches.Count >= FewestStretches && stretches.Count % StretchesPerLook == 0)
                Judge();
            Plan();
        }
    }

    // The step may have been to blame, so the path is taken again with a quarter of it.
    private void Restart()
    {
        (Path, hasRestarted, halvings) = (launcher.From(origin) with { Stream = Path.Stream }, true, halvings + 2);
        (season, coarser, time, length) = (dynamics.Forcing.At(Path.Parameters), null, 0, FirstSteps);
        stretches.Clear();
        SetOut();
    }

    // To the last one-off change, or else on the first stretch after it.
    private void SetOut()
    {
        launcher.Pace(Path, halvings, season, dynamics.Forcing.HasSignals && season.Date > 0 ? season.Date / FirstSteps : double.MaxValue);
        double end = season.Date > 0 ? season.Date : season.Period;
        if ((double.IsFinite(end) ? ModelPrograms.StopsBefore(end, season) : new([0, double.MaxValue], [])) is not { } stops)
        {
            End(Reasons.Undecided(Reasons.TooManySwitches));
            return;
        }
        Path.Stops = stops;
        if (season.Date > 0)
            return;
        Follow([.. Path.Y.Select((y, i) => dynamics.IsAbsent(i, y))]);
        Plan();
    }

    // Under seasons or pulses, a stretch is of whole periods.
    private void Plan()
    {
        if (stretches.Count == MostStretches)
        {
            Tally[] pairs = [.. stretches.Chunk(2).Select(pair => pair[0].Then(pair[1]))];
            stretches.Clear();
            stretches.AddRange(pairs);
            (length, followed) = (2 * length, followed / 2);
        }
        Path.Quota = Path.Steps + (leader is not null && stretches.Count == 0 ? ScoutSteps : length);
        Path.StepLimit = season.IsPeriodic ? Budget : Math.Min(Budget, Path.Quota);
    }

    // A dying species' logarithm keeps any displacement, which would hide the exponent of the living.
    private void Follow(bool[] isDead)
    {
        Path.Ignored = Array.ConvertAll(isDead, dead => dead ? 1.0 : 0);
        (Path.Tangent, followed) = ([.. dynamics.Field.FirstTangent(Path.Y, Path.Peak).Select((part, i) => isDead[i] ? 0 : part)], -1);
    }

    // The first quarter is left to the transient.
    private void Judge()
    {
        var window = new Window(dynamics, [.. stretches.Skip(stretches.Count / 4)], Path.Peak, coarser);
        bool[] ignored = [.. window.IsDead.Select((dead, i) => dead && dynamics.Field.IsSpecies(i))];
        if (!ignored.SequenceEqual(Path.Ignored.Select(flag => flag != 0)))
            Follow(ignored);
        var wanted = Array.Find(Patience, level => length >= level.Steps).Wanted ?? (coarser is null ? Rough : Fine);
        if (!window.IsSteady(wanted) && !(length >= (coarser is null ? Patience[0].Steps : LastChance) && window.IsMixed(Rough)))
            return;
        if (window.Living.Any(i => IsEndangered(window, i)))
        {
            why = Reasons.NearlyLost;
        }
        else if (leader is not null)
        {
            End(VerdictOf(window, window));
        }
        else if (coarser is null || !window.Confirms(coarser))
        {
            (why, coarser, length) = (coarser is null ? why : Reasons.StepDependent, window, Math.Max(FirstSteps, length / 2));
            launcher.Pace(Path, ++halvings, season);
            stretches.Clear();
        }
        else if (followed >= StretchesPerLook - 1)
        {
            End(VerdictOf(last = window, coarser));
        }
    }

    private bool IsEndangered(Window window, int i) => dynamics.Field.Kinds[i] == StateKind.Absorbing && !dynamics.Forcing.IsPresent
        && window.Whole.States[i].Low < Endangered * window.Mean(i)
        && dynamics.ChartedRates([.. Path.Y.Select((y, j) => j == i ? 0 : y)], Path.Parameters)[i] <= 0;

    private Verdict VerdictOf(Window window, Window before)
    {
        var (whole, maker, invasion) = (window.Whole, dynamics.Verdicts, window.LeadingInvasion);
        var exponent = !window.Living.Any() || stretches[^1].Growth < -WipedOut * length ? null
            : BatchMean.Of(stretches.TakeLast(Math.Min(followed, stretches.Count * 3 / 4)).Select(one => (one.Time, one.Growth)));
        var rate = new[] { exponent, invasion }.OfType<BatchMean>().MaxBy(one => one.Value);
        double stepError = rate == invasion ? (invasion?.Value - before.LeadingInvasion?.Value) / 3 ?? 0 : 0;
        double[] Each(Func<int, double> number) => [.. Enumerable.Range(0, dynamics.Size).Select(number)];
        double IfKnown(int i, double number) => window.HasMean(i, Patience[0].Wanted) ? number : double.NaN;
        bool hasMeans = window.Living.All(i => window.HasMean(i, Patience[0].Wanted));
        var verdict = maker.Moving(
            window.IsAtRest ? Regime.Equilibrium : Regime.Stationary, window.IsDead, whole.Time,
            [.. Each(i => IfKnown(i, window.Mean(i) * whole.Time)), .. whole.Integrals.Select((_, k) => window.Average(k) * whole.Time)],
                Each(i => whole.States[i].Low), Each(i => whole.States[i].High));
        verdict = season.CountersRepeat && hasMeans ? verdict : verdict with { Gain = [], Averages = null };
        return verdict with
        {
            Rate = rate?.Value,
            Evidence = new Evidence
            {
                RateError = rate is null ? null : double.Hypot(rate.Error, stepError),
                MeanError = window.MeanError(before),
                Deviations = maker.InModelOrder(Each(i => IfKnown(i, window.Deviation(i)))),
                InvasionRates = maker.InModelOrder(Each(i => window.IsDead[i] ? window.Invasion[i]?.Value ?? double.NaN : double.NaN)),
                Point = window is not { IsQuiet: true, IsAtRest: false } ? []
                    : maker.InModelOrder(Each(i => window.IsDead[i] ? 0 : dynamics.ValueOf(i, Path.Y[i]))),
            },
        };
    }

    // A random walk gets out of any range too.
    private Verdict Escaped()
    {
        const double Rounding = 1e-6;
        int i = Enumerable.Range(0, dynamics.Size).MaxBy(j => Math.Abs(dynamics.ValueOf(j, Path.Y[j])));
        return stretches.Count == 0 || stretches.Sum(one => one.States[i].Trend) / Path.Y[i] > Rounding ? dynamics.Unbounded(i, Path.Y)
            : Reasons.Undecided(Reasons.Wanders);
    }

    private void End(Verdict verdict)
    {
        Verdict = verdict with { Time = time, Steps = Path.Steps };
        stretches.Clear();
    }
}
