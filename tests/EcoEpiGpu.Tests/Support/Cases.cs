namespace EcoEpiGpu.Tests.Support;

internal static class Cases
{
    /// <summary>Every combination, as the rows of a theory.</summary>
    public static TheoryData<TFirst, TSecond> Pairs<TFirst, TSecond>(IEnumerable<TFirst> firsts, TSecond[] seconds)
    {
        var rows = new TheoryData<TFirst, TSecond>();
        foreach (var first in firsts)
            Array.ForEach(seconds, second => rows.Add(first, second));
        return rows;
    }
}
