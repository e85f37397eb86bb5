using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>
/// The local maxima of each state on the oscillating attractors of a sample. A map holds only the highest, which hides period
/// doubling, so the cells are integrated again. An orbit is used only if its range agrees with the map's. With pulses, the values just
/// after each stand in for the maxima, and so in discrete time those of every generation.
/// </summary>
internal sealed class Peaks
{
    /// <summary>The starts of a cell that are tried, in search of each of its attractors.</summary>
    private const int MostStarts = 16;

    /// <summary>Steps for the transient, and for the record: about 300 turns and 80 turns of an ordinary orbit.</summary>
    private const int SettlingSteps = 12_000, RecordedSteps = 3_000;

    /// <summary>A slow or stiff orbit is recorded beyond that, until it has this many maxima or has taken this many steps.</summary>
    private const int EnoughPeaks = 200, MostRecordedSteps = 100_000;

    /// <summary>The same in discrete time, where a step is a whole turn. The record fills a chaotic band at the size of print.</summary>
    private const int SettlingGenerations = 2_000, RecordedGenerations = 600;

    /// <summary>Few enough that a state seldom turns twice within them.</summary>
    private const int StepsPerLook = 4;

    /// <summary>How far an orbit's extremes may be from the map's, as a share of its range. An aperiodic one is only sampled.</summary>
    private const double CycleSlack = 0.01, AperiodicSlack = 0.25;

    /// <summary>A look's highest point is interpolated, and may exceed its end by this share of its range with no turn at all.</summary>
    private const double Rounding = 1e-9;

    private readonly MapSample sample;
    private readonly ModelDynamics dynamics;
    private readonly Dictionary<int, List<double>[]> ofRow = [];

    public Peaks(MapSample sample, CancellationToken cancellation)
    {
        this.sample = sample;
        dynamics = sample.Model.Presumptions.Common;
        int[] places = [.. Enumerable.Range(0, sample.Places).Where(place => sample.RowsAt(place).Any(Oscillates))];
        using var backend = new SimdBackend(SimdWidth.Best);
        using var runners = new Runners(backend);
        var flow = KernelFlow.For(dynamics, runners);
        // The flow needs a thread with no synchronization context.
        Task.Run(() => flow.RunAll(places.Length, k => Search(flow, places[k]), cancellation), cancellation).GetAwaiter().GetResult();
    }

    /// <summary>Empty where the row does not oscillate, or no start was seen to reach it.</summary>
    public IReadOnlyList<double> Of(int row, int state) => ofRow.TryGetValue(row, out var peaks) ? peaks[state] : [];

    /// <summary>Whether a row oscillates, but no start was seen to reach it.</summary>
    public bool Missed(int row) => Oscillates(row) && !ofRow.ContainsKey(row);

    private bool Oscillates(int row) =>
        sample.OutcomeOf(row).Regime is Regime.LimitCycle or Regime.Quasiperiodic or Regime.Chaos
        && !double.IsNaN(sample.Numbers(Columns.Max(sample.Model.States[sample.Model.Structure.Core[0]]))[row]);

    private async Task<bool> Search(IFlow flow, int place)
    {
        double[] point = sample.PointOf(place);
        List<int> wanted = [.. sample.RowsAt(place).Where(Oscillates)];
        for (int start = 0; start < Math.Min(sample.Model.Starts.Points.Count, MostStarts) && wanted.Count > 0; start++)
        {
            var trajectory = dynamics.Launch(point, sample.Model.InitialAt(point, start));
            var integrator = new Integrator(flow, dynamics, trajectory with { Duration = double.PositiveInfinity });
            await integrator.Go(steps: dynamics.Field.IsDiscrete ? SettlingGenerations : SettlingSteps);
            // A little over a period holds every peak of a cycle. NaN, for an aperiodic row, sets no limit.
            double duration = 1.2 * wanted.Select(row => sample.Numbers(Columns.Period)[row]).Aggregate(Math.Max);
            var record = integrator.Season.Pulses.Length > 0 ? RecordPulses(integrator, duration) : RecordMaxima(integrator, duration);
            if (await record is not var (whole, peaks))
                continue;

            // Rare bursts make the range of chaos a poor test, and where every start ends alike none is needed.
            bool IsOnlyChaos(int row) => sample.OutcomeOf(row).Regime == Regime.Chaos && sample.RowsAt(place).Count() == 1
                && peaks.Max(found => found.Count) >= EnoughPeaks;
            if (wanted.FindIndex(row => IsOnlyChaos(row) || Agrees(row, whole)) is >= 0 and var found)
            {
                ofRow[wanted[found]] = peaks;
                wanted.RemoveAt(found);
            }
        }
        return wanted.Count == 0;
    }

    private async Task<(Segment Whole, List<double>[] Peaks)?> RecordPulses(Integrator integrator, double duration)
    {
        List<double>[] values = [.. sample.Model.States.Select(_ => new List<double>())];
        Segment? whole = null;
        long last = integrator.Steps + (dynamics.Field.IsDiscrete ? RecordedGenerations : RecordedSteps);
        while (integrator.Steps < last && integrator.Halt is null && !(whole?.Duration >= duration))
        {
            double now = integrator.Clock;
            var look = await integrator.Go(duration: integrator.Season.Pulses.Min(pulse => pulse.After(now)) - now);
            whole = whole?.Then(look) ?? look;
            for (int i = 0; i < values.Length && look.Arrived; i++)
                values[i].Add(dynamics.ValueOf(i, look.End[i]));
        }
        return whole is null ? null : (whole, values);
    }

    private async Task<(Segment Whole, List<double>[] Peaks)?> RecordMaxima(Integrator integrator, double duration)
    {
        List<double>[] peaks = [.. sample.Model.States.Select(_ => new List<double>())];
        var rising = new bool[peaks.Length];
        Segment? whole = null;
        long first = integrator.Steps;
        while (integrator.Steps - first < (peaks.Max(found => found.Count) < EnoughPeaks ? MostRecordedSteps : RecordedSteps)
            && integrator.Halt is null && !(whole?.Duration >= duration))
        {
            double[] before = [.. integrator.Y];
            var look = await integrator.Go(steps: StepsPerLook);
            whole = whole?.Then(look) ?? look;
            for (int i = 0; i < peaks.Length; i++)
            {
                // The top is within this look, or just where the last one ended.
                double top = look.High[i] - (Rounding * (look.High[i] - look.Low[i]));
                if (top > look.End[i] && (top > before[i] || rising[i]))
                    peaks[i].Add(dynamics.ValueOf(i, look.High[i]));
                rising[i] = top <= look.End[i];
            }
        }
        return whole is null ? null : (whole, peaks);
    }

    private bool Agrees(int row, Segment orbit) => sample.Model.States.Index().All(state =>
    {
        double low = sample.Numbers(Columns.Min(state.Item))[row], high = sample.Numbers(Columns.Max(state.Item))[row];
        double slack = (sample.OutcomeOf(row).Regime == Regime.LimitCycle ? CycleSlack : AperiodicSlack) * (high - low);
        // A clock or a counter has no range.
        return !(low < high) || (Math.Abs(dynamics.ValueOf(state.Index, orbit.Low[state.Index]) - low) <= slack
            && Math.Abs(dynamics.ValueOf(state.Index, orbit.High[state.Index]) - high) <= slack);
    });
}
