namespace EcoEpiGpu.Input;

/// <summary>Gathers what is wrong with an input, so that the user hears of several things at once.</summary>
internal sealed class Problems
{
    /// <summary>Later problems are mostly echoes of the first ones.</summary>
    private const int MostReported = 10;

    private readonly List<Problem> found = [];

    public void Add(string cause, Location? location) => found.Add(new Problem(cause, location));

    /// <summary>Runs one independent piece of reading, and keeps its complaint for later.</summary>
    public void Try(Action read)
    {
        try
        {
            read();
        }
        catch (InputException e)
        {
            found.AddRange(e.Problems);
        }
        if (found.Count >= MostReported * MostReported)
            ThrowIfAny();
    }

    public void ThrowIfAny()
    {
        if (found.Count > 0)
            throw new InputException([.. found.Distinct().OrderBy(p => p.Location?.Line ?? 0).Take(MostReported)]);
    }
}
