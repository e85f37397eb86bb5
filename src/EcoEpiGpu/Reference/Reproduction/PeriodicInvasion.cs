using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Reproduction;

/// <summary>
/// R0 on a disease-free cycle or under forcing: the divisor of the new infections with which a rare infection neither grows nor fades
/// over a period (Bacaër, 2007; Wang and Zhao, 2008). The infection is the tangent of a trajectory that has none.
/// </summary>
/// <param name="flow">Integrates.</param>
/// <param name="dynamics">For <see cref="Purpose.Invasion"/>.</param>
/// <param name="season">Of those equations.</param>
/// <param name="orbit">From a point of the disease-free attractor, at its own time.</param>
/// <param name="period">Of the attractor and the season together.</param>
internal sealed class PeriodicInvasion(IFlow flow, ModelDynamics dynamics, Season season, IntegrationInterval orbit, double period)
{
    /// <summary>The tangent's error is allowed to be 30 times this, which leaves R0 good to about 1e-6.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>A cycle is gone round until it closes to this share of its states, or for so many turns.</summary>
    private const double Closed = 1e-7;
    private const int MostTurns = 12;

    /// <summary>If it is then open by more than this share, it is not the cycle that the verdict was about.</summary>
    private const double Open = 1e-4;

    /// <summary>The secant method stops at a step of this share, and takes none longer than this factor.</summary>
    private const double Converged = 1e-6, LongestStep = 8;
    private const int MostSteps = 60;

    /// <summary>If the infection still grows after this many ever smaller factors, it is tried with no new infections at all.</summary>
    private const int StepsBeforeDoubt = 4;

    /// <summary>If the infection fades even with this factor on its new infections, R0 is 0.</summary>
    private const double LargestFactor = 1e12;

    private readonly int[] infected = [.. dynamics.Structure.Infection!.States.Select(i => Array.IndexOf(dynamics.Ode.Kept, i))];

    /// <param name="guess">Any positive number will do, and a near one saves time.</param>
    public async Task<ReproductionNumber> R0(double guess)
    {
        if (!await Close())
            return ReproductionNumber.None(R0Reasons.Lost);

        // Growth rises with the factor, and is linear in it if there is one infected state.
        double fades = 0, grows = double.PositiveInfinity, factor = 1 / guess;
        (double Factor, double Growth)? last = null;
        for (int step = 0; step < MostSteps && factor < LargestFactor; step++)
        {
            double growth = await Growth(factor);
            if (double.IsNaN(growth))
                return ReproductionNumber.None(R0Reasons.Lost);
            if (growth >= 0 && fades == 0 && step == StepsBeforeDoubt && await Growth(0) >= 0)
                return ReproductionNumber.None(R0Reasons.Persists);
            (fades, grows) = growth < 0 ? (factor, grows) : (fades, factor);

            double next = last is var (before, grew) ? factor - (growth * (factor - before) / (growth - grew))
                : factor * (growth < 0 ? 1.05 : 0.95);
            if (Math.Abs(next - factor) < Converged * factor)
                return new(1 / next);
            double low = Math.Max(fades, factor / LongestStep), high = Math.Min(grows, factor * LongestStep);
            (last, factor) = ((factor, growth),
                next > low && next < high ? next : high < grows && growth < 0 ? high : low > fades && growth > 0 ? low : (low + high) / 2);
        }
        return factor < LargestFactor ? ReproductionNumber.None(R0Reasons.Lost) : new(0);
    }

    private Integrator Start(double factor, double[]? tangent) => new(
        flow,
        dynamics,
        orbit with
        {
            Parameters = [.. orbit.Parameters[..^1], factor],
            Method = Method.DormandPrince,
            Tolerance = Tolerance,
            MaxStep = dynamics.Model.Solver.MaxStep,
            Duration = double.PositiveInfinity,
        },
        steps: 0,
        season)
    { Tangent = tangent };

    // The verdict knows a cycle less exactly than R0 should be. Without a season, the gap along the flow corrects the period.
    private async Task<bool> Close()
    {
        double gap = double.PositiveInfinity;
        for (int turn = 0; turn < MostTurns && gap > Closed; turn++)
        {
            var segment = await Start(0, null).Go(duration: period);
            if (!segment.Arrived)
                return false;
            double[] Scaled(IEnumerable<double> vector) =>
                [.. vector.Select((change, i) => dynamics.IsAbsent(i, orbit.Y[i]) ? 0 : change / dynamics.TypicalSize(i, orbit.Peak[i]))];
            double[] miss = Scaled(segment.End.Zip(orbit.Y, (end, start) => end - start));
            double[] velocity = Scaled(dynamics.ChartedRates(segment.End, orbit.Parameters, orbit.Time));
            double late = season.IsPeriodic ? 0 : miss.Zip(velocity, (m, v) => m * v).Sum() / velocity.Sum(v => v * v);
            gap = Math.Max(miss.Zip(velocity, (m, v) => Math.Abs(m - (late * v))).Max(), Math.Abs(late) / period);
            if (!(Math.Abs(late) < period / 2))
                return false;
            (orbit, period) = (orbit with { Y = segment.End }, period - late);
        }
        return gap < Open;
    }

    // In e-folds a period: the logarithm of the monodromy matrix's spectral radius. NaN if the orbit could not be integrated.
    private async Task<double> Growth(double factor)
    {
        int size = infected.Length;
        double[] monodromy = new double[size * size], growths = new double[size];
        foreach (var (j, state) in infected.Index())
        {
            var integrator = Start(factor, [.. orbit.Y.Select((_, i) => i == state ? 1 : 0)]);
            var segment = await integrator.Go(duration: period);
            if (!segment.Arrived)
                return double.NaN;
            growths[j] = segment.Growth;
            for (int i = 0; i < size; i++)
                monodromy[(i * size) + j] = Math.Max(integrator.Tangent![infected[i]], 0);
        }
        double largest = growths.Max();
        for (int k = 0; k < monodromy.Length; k++)
            monodromy[k] *= Math.Exp(growths[k % size] - largest);
        return largest + Math.Log(PerronRoot.Of(monodromy, new double[monodromy.Length], size));
    }
}
