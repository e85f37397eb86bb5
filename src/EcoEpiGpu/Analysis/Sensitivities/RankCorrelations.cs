using MathNet.Numerics.Statistics;

namespace EcoEpiGpu.Analysis.Sensitivities;

/// <summary>Partial rank correlation coefficients.</summary>
internal static class RankCorrelations
{
    /// <summary>Where the other parameters leave less than this share of a variance, there is nothing to correlate.</summary>
    private const double Explained = 1e-12;

    /// <summary>Of each parameter with the response, given the others, with Fisher's interval. Tied values share their mean rank.</summary>
    public static IntervalEstimate[] Of(double[][] parameters, double[] response)
    {
        int count = parameters.Length, freedom = response.Length - count - 2;
        var estimates = Enumerable.Repeat(IntervalEstimate.None, count).ToArray();
        if (freedom < SobolIndices.FewestGroups || !SobolIndices.Varies(response))
            return estimates;
        int[] varied = [.. Enumerable.Range(0, count).Where(k => SobolIndices.Varies(parameters[k]))];
        var correlations = Correlation.SpearmanMatrix([.. varied.Select(k => parameters[k]), response]).ToArray();
        foreach (var (own, k) in varied.Index())
        {
            double partial = Partial((double[,])correlations.Clone(), own), half = IntervalEstimate.Z / Math.Sqrt(freedom);
            estimates[k] = new(partial, Math.Tanh(Math.Atanh(partial) - half), Math.Tanh(Math.Atanh(partial) + half));
        }
        return estimates;
    }

    // Regresses each other parameter out of all the rest, in turn. The response is last.
    private static double Partial(double[,] covariance, int own)
    {
        int last = covariance.GetLength(0) - 1;
        foreach (int other in Enumerable.Range(0, last).Where(other => other != own && covariance[other, other] > Explained))
        {
            for (int i = 0; i <= last; i++)
            {
                double slope = i == other ? 0 : covariance[i, other] / covariance[other, other];
                for (int j = 0; j <= last; j++)
                    covariance[i, j] -= slope * covariance[other, j];
            }
        }
        return Math.Min(covariance[own, own], covariance[last, last]) < Explained ? 0
            : Math.Clamp(covariance[own, last] / Math.Sqrt(covariance[own, own] * covariance[last, last]), -1, 1);
    }
}
