using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>Starts that may show a cell's equilibrium not to be globally stable. All lie inside the <see cref="StateSpace"/>.</summary>
internal sealed class TrialStarts
{
    /// <summary>How far from a rival, as shares of each state. Its basin may be tiny, so the first that stays there is kept.</summary>
    private static readonly double[] Nearnesses = [1e-3, 1e-6, 1e-9, 1e-12];

    private readonly StateSpace space;
    private readonly Balance balance;
    private readonly Candidate candidate;
    private readonly Ceiling[] ceilings;
    private readonly double[][] own, laws;

    /// <summary>The geometric mean of each state's starts that are not 0.</summary>
    private readonly double[] usual;

    public TrialStarts(StateSpace space, Candidate candidate)
    {
        (this.space, balance, this.candidate) = (space, space.Balance, candidate);
        (ceilings, laws) = (space.CeilingsAt(candidate.Point, candidate.State), balance.LawsAt(candidate.Point));
        own = [.. balance.Model.Starts.Points.Select((_, s) => balance.Model.InitialAt(candidate.Point, s))];
        usual = [.. candidate.State.Select((rest, i) => Math.Exp(own.Select(start => Math.Abs(start[i])).Where(x => x > 0)
            .DefaultIfEmpty(rest != 0 ? Math.Abs(rest) : balance.Scales[i]).Average(Math.Log)))];
    }

    /// <summary>The model's own. A species that they lack gets a trace, since a start on a face says nothing of those inside.</summary>
    public IEnumerable<double[]> Own =>
        own.Select(start => start.Index().Any(x => x.Item == 0 && balance.IsSpecies[x.Index]) ? Beside(start, 0, Nearnesses[0]) : start);

    public bool Admits(Equilibrium rival) => space.Contains(rival.State, ceilings);

    public IEnumerable<double[]> Near(double[] rival) => Nearnesses.Select(nearness => Beside(rival, nearness, nearness));

    /// <summary>Evenly spread in the logarithms, by Halton's sequence.</summary>
    public double[] Wide(int k, StabilityOptions options)
    {
        double Spread(int dimension, double a, double b)
        {
            double low = Math.Min(a, b) * options.Lowest, high = Math.Max(a, b) * options.Highest;
            return low * Math.Pow(high / low, Halton.At(k, dimension));
        }

        int n = usual.Length;
        int Sign(int i) => space.IsSigned[i] && SplitMix.Pick((k * n) + i, 2) == 0 ? -1 : 1;
        double[] start = [.. usual.Select((x, i) => Sign(i) * Spread(i, x, candidate.State[i] == 0 ? x : Math.Abs(candidate.State[i])))];

        // What is left below a ceiling is scattered as one more state.
        foreach (var (c, ceiling) in ceilings.Index())
            Scale(start, ceiling, 1 / (ceiling.ShareOf(start) + Spread(n + c, 1, 1)));
        KeepTotals(start);

        // Where a map gives a negative generation, as the logistic one does above 1, it has no meaning.
        for (int pulls = 0; pulls < 20 && !space.Contains(balance.Next(start, candidate.Point), []); pulls++)
            KeepTotals(start = [.. start.Select((x, i) => Math.CopySign(Math.Sqrt(Math.Abs(x) * usual[i]), x))]);
        return start;
    }

    private static void Scale(double[] state, Ceiling ceiling, double factor)
    {
        for (int i = 0; i < state.Length; i++)
            state[i] *= ceiling.At[i] > 0 ? factor : 1;
    }

    private double[] Beside(double[] state, double shift, double trace)
    {
        double[] start = [.. state.Select((x, i) => x == 0 ? trace * Math.Max(usual[i], Math.Abs(candidate.State[i])) : x * (1 - shift))];
        foreach (var ceiling in ceilings.Where(ceiling => ceiling.ShareOf(start) >= 1))
            Scale(start, ceiling, (1 - trace) / ceiling.ShareOf(start));
        KeepTotals(start);
        return start;
    }

    // Another total is another model. Each state is multiplied by exp(λ·weight), which keeps its sign and moves the total one way only.
    private void KeepTotals(double[] start)
    {
        for (int sweep = 0; sweep < (laws.Length > 1 ? 50 : 1); sweep++)
        {
            foreach (double[] law in laws)
            {
                double Sum(IEnumerable<double> state) => state.Zip(law, (x, weight) => x * weight).Sum();
                IEnumerable<double> Moved(double by) => start.Select((x, i) => x * Math.Exp(by * law[i] * Math.Sign(x)));
                double total = Sum(own[0]), high = 100 / law.Max(Math.Abs), low = -high;
                if (Math.Abs(Sum(start) - total) <= 1e-15 * Math.Abs(total))
                    continue;
                for (int halving = 0; halving < 70; halving++)
                    (low, high) = Sum(Moved((low + high) / 2)) < total ? ((low + high) / 2, high) : (low, (low + high) / 2);
                bool isEmpty = total == 0 && law.All(weight => weight >= 0);
                Moved(low).Select((x, i) => isEmpty && law[i] > 0 ? 0 : x).ToArray().CopyTo(start, 0);
            }
        }
    }
}
