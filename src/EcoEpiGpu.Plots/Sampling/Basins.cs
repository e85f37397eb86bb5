using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>
/// Tells apart the attractors that have the same regime and survivors, in a map over starting values. Cells that differ only in their
/// start are compared as a cell's starts are. From one set of parameters to the next, an attractor continues the one nearest to it.
/// </summary>
internal sealed class Basins(Model model, IReadOnlyList<AxisSample> axes)
{
    /// <summary>More than this are a continuum, as along a conserved total, or at any rate too many to tell apart by colour.</summary>
    private const int MostAttractors = 8;

    private readonly Dictionary<Outcome, SortedDictionary<int, List<Seen>>> seen = [];
    private readonly HashSet<Outcome> crowded = [];
    private readonly List<(Outcome Outcome, Seen? Seen)> ofRow = [];
    private readonly RowBatch batch = new(model);

    /// <summary>Takes the next rows of the sample, which are these of a row group.</summary>
    public void Add(MapReader map, int group, IEnumerable<(int Row, int Place)> rows)
    {
        map.Load(group, MapLayout.Of(model, map.Header.Refined), batch);
        foreach (var (row, place) in rows)
        {
            var verdict = batch.Verdicts[row];
            var outcome = new Outcome(verdict.Regime, verdict.Label.Survivors, verdict.Label.Extinct);
            ofRow.Add((outcome, batch.Computed[row] && !crowded.Contains(outcome) ? Identify(outcome, Setting(place), verdict) : null));
        }
    }

    /// <summary>The attractor of each row that was added; null where its outcome has just one.</summary>
    public Attractor?[] Sort()
    {
        var named = seen.Where(pair => !crowded.Contains(pair.Key)).ToDictionary(pair => pair.Key, pair => Name(pair.Key, pair.Value));
        var unknown = new Attractor(0, "inferred, with its attractor not known");
        return
        [
            .. ofRow.Select(row => named.GetValueOrDefault(row.Outcome) is not { Length: > 1 } attractors ? null
                : row.Seen is null ? unknown
                : attractors[row.Seen.Branch]),
        ];
    }

    private Seen? Identify(Outcome outcome, int setting, VerdictRow verdict)
    {
        if (!seen.TryGetValue(outcome, out var settings))
            seen[outcome] = settings = [];
        if (!settings.TryGetValue(setting, out var known))
            settings[setting] = known = [];
        if (known.Find(other => Attractors.AreSame(other.Verdict, verdict)) is { } same)
            return same;
        known.Add(new Seen(VerdictColumns.Of(verdict.ToVerdict())[0]));
        if (known.Count > MostAttractors)
            crowded.Add(outcome);
        return known[^1];
    }

    // For each axis of a parameter, from the last, how far apart its neighbours are and where on it the place is.
    private IEnumerable<(int Stride, int Index)> AlongParameters(int place)
    {
        for (int k = axes.Count - 1, stride = 1; k >= 0; stride *= axes[k--].Count)
        {
            if (!model.States.Contains(axes[k].Axis.Name))
                yield return (stride, place / stride % axes[k].Count);
        }
    }

    // The place with the same parameters and the first start.
    private int Setting(int place) => AlongParameters(place).Sum(axis => axis.Stride * axis.Index);

    private Attractor[] Name(Outcome outcome, SortedDictionary<int, List<Seen>> settings)
    {
        Dictionary<int, List<Seen>> latest = [];
        List<Seen> before = [];
        foreach (var (setting, found) in settings)
        {
            int neighbour = setting - AlongParameters(setting).FirstOrDefault(axis => axis.Index > 0).Stride;
            latest[setting] = before = Continue(latest.GetValueOrDefault(neighbour, before), found);
        }
        var branches = settings.Values.SelectMany(found => found).GroupBy(one => one.Branch).OrderBy(branch => branch.Key).ToArray();
        if (branches.Length < 2)
            return [];

        // They are named by the state that parts them most.
        double Level(IEnumerable<Seen> branch, int state) => branch.Average(one => one.Verdict.Max[state]);
        double LeastGap(int state)
        {
            double[] levels = [.. branches.Select(branch => Level(branch, state)).Order()];
            return levels.Zip(levels.Skip(1), (low, high) => high - low).Min() / (levels.Max(Math.Abs) + double.Epsilon);
        }
        int telling = model.Structure.Core.MaxBy(LeastGap);
        int[] order = [.. branches.OrderBy(branch => Level(branch, telling)).Select(branch => branch.Key)];
        string name = (outcome.Regime == Regime.Equilibrium ? "" : "maximum ") + Names.Pretty(model.States[telling]);
        return Array.ConvertAll(branches, branch =>
        {
            string low = Names.Number(branch.Min(one => one.Verdict.Max[telling]), 3);
            string high = Names.Number(branch.Max(one => one.Verdict.Max[telling]), 3);
            return new Attractor(1 + Array.IndexOf(order, branch.Key), low == high ? $"{name} = {low}" : $"{name} from {low} to {high}");
        });
    }

    // Gives each attractor a branch, the closest pairs first, and returns the latest member of every branch.
    private List<Seen> Continue(List<Seen> ends, List<Seen> found)
    {
        List<Seen> next = [.. ends];
        HashSet<Seen> paired = [];
        var pairs = ends.SelectMany(end => found.Select(one => (End: end, One: one)));
        foreach (var (end, one) in pairs.OrderBy(pair => Distance(pair.End.Verdict, pair.One.Verdict)))
        {
            if (!paired.Contains(end) && paired.Add(one) && paired.Add(end))
                next[one.Branch = end.Branch] = one;
        }
        foreach (var one in found.Except(paired))
        {
            one.Branch = next.Count;
            next.Add(one);
        }
        return next;
    }

    // A state that is 0 in one of them counts by its typical size, so that it does not outweigh the others.
    private double Distance(VerdictRow a, VerdictRow b) => model.Structure.Core.Sum(i =>
        (Math.Abs(a.Min[i] - b.Min[i]) + Math.Abs(a.Max[i] - b.Max[i]))
        / (Math.Abs(a.Max[i]) + Math.Abs(b.Max[i]) + model.Structure.Domain.Typical[i]));

    private sealed class Seen(VerdictRow verdict)
    {
        public VerdictRow Verdict => verdict;

        public int Branch { get; set; }
    }
}
