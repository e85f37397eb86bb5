namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A step of a curve, and the two nodes to which bisection has narrowed it.</summary>
internal sealed record Bracket<T>(Node<T> From, Node<T> To, Node<T> Before, Node<T> After)
{
    /// <summary>Bisection shrinks a function at its zero by far more than this, and at a pole, a jump or mere noise by less.</summary>
    private const double Shrunk = 1e-3;

    /// <summary>Whether a function is zero between the two nodes.</summary>
    public bool Vanishes(Func<Node<T>, double> function) =>
        Math.Max(Math.Abs(function(Before)), Math.Abs(function(After)))
        < Shrunk * Math.Max(Math.Abs(function(From)), Math.Abs(function(To)));
}
