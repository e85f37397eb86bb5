namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// States that share a total: Σ weight·state is equal to it, or below it. Their coordinates are their ratios to a pivot, which makes the
/// simplex an orthant.
/// </summary>
/// <param name="Weights">For every state of the model: positive, or 0 for one that takes no part.</param>
/// <param name="Total">Positive.</param>
/// <param name="Pivot">One of the states, if the sum is conserved. Null if it stays below, when what is left over is the pivot.</param>
internal sealed record Simplex(Rational[] Weights, Rational Total, int? Pivot)
{
    public IEnumerable<int> States => Enumerable.Range(0, Weights.Length).Where(i => !Weights[i].IsZero);

    public Fraction Sum(Fraction[] values) => States.Aggregate((Fraction)0, (sum, i) => sum + (Weights[i] * values[i]));
}
