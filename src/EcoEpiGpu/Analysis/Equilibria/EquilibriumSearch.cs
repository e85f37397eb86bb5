namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>Finds the feasible equilibria on every face. It is a search from many starts, not a proof that there are no others.</summary>
internal sealed class EquilibriumSearch(Balance balance)
{
    /// <summary>For each face: enough to find a root that draws one start in fifty, all but always.</summary>
    public const int ThoroughStarts = 512;

    /// <summary>With many faces each gets fewer starts, down to the least, so that all together get about this many.</summary>
    private const int MostStartsInAll = 1 << 17;
    private const int LeastStarts = 8;

    private readonly RootSearch[] searches = [.. Face.All(balance).Select(face => new RootSearch(balance, face))];

    public Balance Balance => balance;

    /// <summary>A thorough search at one point, that also finds the rest points on switches.</summary>
    public Equilibrium[] WithSliding(double[] point, CancellationToken cancellation) => SlidingSearch.Joined(
        balance, At(point, cancellation),
        SlidingSearch.All(balance).SelectMany(search => search.At(point, ThoroughStarts, 0, cancellation)));

    /// <summary>A thorough search at one point.</summary>
    public Equilibrium[] At(double[] point, CancellationToken cancellation) => At(point, ThoroughStarts, 0, cancellation);

    /// <summary>The equilibria at a point of the sweep, those with fewer species first.</summary>
    /// <param name="point">The value of each axis.</param>
    /// <param name="starts">For each face.</param>
    /// <param name="round">Searches at nearby points complement one another if this differs.</param>
    /// <param name="cancellation">Looked at between faces.</param>
    public Equilibrium[] At(double[] point, int starts, long round, CancellationToken cancellation)
    {
        int count = Math.Min(starts, Math.Max(LeastStarts, MostStartsInAll / Math.Max(1, searches.Length) * starts / ThoroughStarts));
        var found = new List<Equilibrium>();
        foreach (var search in searches)
        {
            cancellation.ThrowIfCancellationRequested();
            List<Root> roots = [];
            search.Scatter(point, round * count, count, roots);
            if (starts >= ThoroughStarts)
                search.Surround(point, roots);
            foreach (var root in roots.OrderBy(root => root.State[0]))
            {
                if (new Linearisation(balance, search.Face, root.State, point).Equilibrium() is { } equilibrium)
                    found.Add(equilibrium with { IsIsolated = root.IsIsolated });
            }
        }
        return [.. found];
    }
}
