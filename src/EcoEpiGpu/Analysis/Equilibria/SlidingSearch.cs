using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>
/// Finds the rest points on some switches: Filippov's pseudo-equilibria. Each switch adds an unknown, the share of the time that is
/// spent above it, and an equation, that its height is zero. The ordinary search then solves the larger system.
/// </summary>
internal sealed class SlidingSearch
{
    /// <summary>Sets of switches are tried, the smallest first, up to this many: every set of six, or every pair of ten.</summary>
    private const int MostSets = 64;

    /// <summary>A share this close to 0 or 1 is an ordinary equilibrium of one side that touches the switch.</summary>
    private const double Touches = 1e-9;

    private readonly Balance plain;
    private readonly Balance pinned;
    private readonly Switch[] switches;
    private readonly EquilibriumSearch search;

    private SlidingSearch(Balance plain, Switch[] switches)
    {
        (this.plain, pinned, this.switches) = (plain, plain.On(switches), switches);
        search = new EquilibriumSearch(pinned);
    }

    /// <summary>One for each switch, and for where switches meet.</summary>
    public static SlidingSearch[] All(Balance balance)
    {
        var all = balance.Model.Kind.Can(Ability.SlidingEquilibria) ? Switch.In(balance) : [];
        List<int[]> sets = [[]];
        for (int k = 0; k < sets.Count && sets.Count <= MostSets; k++)
        {
            int[] set = sets[k];
            if (set.Length < balance.Size)
                sets.AddRange(Enumerable.Range(0, all.Length).Skip(set.LastOrDefault(-1) + 1).Select(int[] (next) => [.. set, next]));
        }
        return [.. sets.Skip(1).Select(set => new SlidingSearch(balance, [.. set.Select(k => all[k])]))];
    }

    /// <summary>Some equilibria and those on switches, with fewer species first.</summary>
    public static Equilibrium[] Joined(Balance balance, IEnumerable<Equilibrium> ordinary, IEnumerable<Equilibrium> sliding)
    {
        List<Equilibrium> found = [.. ordinary];
        foreach (var rest in sliding)
        {
            // One that only touches a switch is found twice, and the eigenvalues of one side do not settle its stability.
            found.RemoveAll(known => balance.Distance(known.State, rest.State) < RootSearch.SameRoot);
            found.Add(rest);
        }
        return [.. found.OrderByDescending(rest => rest.Face.Absent.Length)];
    }

    /// <summary>As in <see cref="EquilibriumSearch.At(double[], int, long, CancellationToken)"/>.</summary>
    public IEnumerable<Equilibrium> At(double[] point, int starts, long round, CancellationToken cancellation) =>
        search.At(point, starts, round, cancellation)
            .Where(rest => rest.State[plain.Size..].All(share => share is > -Touches and < 1 + Touches))
            .Select(Judged).OfType<Equilibrium>();

    // Null if a switch changes nothing here, as in a branch that is not taken.
    private Equilibrium? Judged(Equilibrium rest)
    {
        var linear = new Linearisation(pinned, rest.Face, rest.State, rest.Point);
        int k = switches.Length, n = linear.Inside.Length - k;
        if (n < k || linear.Inside[n] != plain.Size)
            return null;
        double[] units = [.. linear.Inside.Select(i => pinned.Unit(i, rest.State[i]))];
        var whole = linear.Jacobian.MapIndexed((i, j, slope) => slope * units[j] / units[i]);
        var (jacobian, jumps, normals) = (whole.SubMatrix(0, n, 0, n), whole.SubMatrix(0, n, n, k), whole.SubMatrix(n, k, 0, n));
        if (jumps.ColumnNorms(1).Any(jump => !(jump > SlidingMotion.Cancelled * jacobian.L1Norm())))
            return null;

        bool isIndirect = k == 1 && !StatesOf(switches[0]).Any(i => pinned.Rates[i].DependsOn(pinned.Inputs[plain.Size]));
        var (within, attracts) = isIndirect
            ? SlidingMotion.Indirect(jacobian, jumps, normals)
            : SlidingMotion.Direct(jacobian, jumps, normals);
        double[] shares = rest.State[plain.Size..];
        bool touches = shares.Any(share => share is < Touches or > 1 - Touches);

        var eigenvalues = rest.Eigenvalues.ToList();
        Array.ForEach(rest.Within, value => eigenvalues.RemoveAt(eigenvalues.FindIndex(value.Equals)));
        return new Equilibrium(
            Face.Of(plain, rest.Face.States.Contains)!, rest.State[..plain.Size], rest.Point, within,
            [.. eigenvalues.Concat(within).OrderByDescending(z => z.Real).ThenByDescending(z => z.Imaginary)], rest.Invasions)
        {
            IsIsolated = rest.IsIsolated,
            Sliding = new Sliding([.. shares.Select((share, s) => ThresholdOf(s, share, linear))], touches ? null : attracts),
        };
    }

    private int[] StatesOf(Switch threshold) =>
        [.. Enumerable.Range(0, plain.Size).Where(i => threshold.Height.DependsOn(plain.Inputs[i]))];

    private Threshold ThresholdOf(int s, double share, Linearisation linear)
    {
        int[] states = StatesOf(switches[s]);
        bool rises = linear.Among([plain.Size + s, states[0]])[0, 1] >= 0;
        return new Threshold(states, Math.Clamp(rises ? share : 1 - share, 0, 1));
    }
}
