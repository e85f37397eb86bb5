using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>After how many returns the trajectory comes closest to repeating itself, twice running.</summary>
/// <param name="Lag">The returns.</param>
/// <param name="Distance">How close, relative to its amplitude.</param>
internal sealed record Recurrence(int Lag, double Distance)
{
    /// <summary>A longer cycle is not told from a torus or from chaos.</summary>
    private const int LongestLag = 512;

    /// <summary>A longer lag must be this much closer to be preferred, or multiples of the period would win by noise.</summary>
    private const double Preference = 3;

    /// <summary>Returns this close are converged, to the accuracy of ordinary stepping.</summary>
    private const double Closed = 1e-5;

    /// <summary>How close a single return must come to be worth shooting at. Long lags come close by chance, and must do better.</summary>
    private const double Promising = 0.1;

    public bool IsClosed => Distance < Closed;

    public bool IsPromising => Distance < Math.Max(Closed, Promising / (Lag * Lag));

    public static Recurrence Find(ModelDynamics dynamics, double[] peak, List<Segment> returns, ReturnMap returnMap)
    {
        int lags = Math.Min((returns.Count - 1) / 2, LongestLag);
        var scaling = new Scaling(dynamics, Segment.Join(returns.TakeLast(lags + 1)), peak);
        double scale = returnMap.Section is null ? 1 : scaling.Amplitude;
        double Between(int back, int lag) => scaling.Distance(returns[^(1 + back + lag)].End, returns[^(1 + back)].End) / scale;
        Recurrence[] all = [.. Enumerable.Range(1, lags).Select(lag => new Recurrence(lag, Math.Max(Between(0, lag), Between(lag, lag))))];
        double closest = Math.Max(all.Min(candidate => candidate.Distance), Closed / 10);
        return Array.Find(all, candidate => candidate.Distance <= Preference * closest) ?? all[0];
    }
}
