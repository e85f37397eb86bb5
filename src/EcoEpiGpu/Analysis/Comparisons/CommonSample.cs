using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>
/// Puts models on the same points, though one may have parameters that another lacks, as a saturating response has and a linear one has
/// not. A model takes each of those as a parameter that it does not use.
/// </summary>
internal static class CommonSample
{
    /// <summary>One of the files, with the ranges of them all, in the order in which they first appear.</summary>
    public static ModelFile For(ModelFile file, ModelFile[] all, Action<string> warn)
    {
        if (file.Sweep.Count > 0 && file.Sample is null)
            return file;
        ModelFile[] sampled = Array.FindAll(all, other => other.Sample is not null && other.Sweep.Count > 0);
        Entry<Axis>[] ranges = [.. sampled.SelectMany(other => other.Sweep).DistinctBy(range => range.Name)];
        Entry<Axis>[] unused = Array.FindAll(ranges, range => !file.Parameters.Has(range.Name) && !file.Equations.Has(range.Name));
        if (unused.Length > 0)
            warn($"{file.Source} has no {string.Join(" or ", unused.Select(range => range.Name))}, and does not vary along it.");

        // One that the file has, and has chosen to hold fixed, is left out, and then shows as a difference between the samples.
        var taken = ranges.Where(range => file.Sweep.Count == 0 || file.Sweep.Has(range.Name) || unused.Contains(range))
            .Select(range => file.Sweep.Find(range.Name) ?? range).ToArray();
        Entry<Formula> Idle(Entry<Axis> range) => new(range.Name, new(Numbers.Exact(range.Value.From), range.Location), range.Location);
        return file with
        {
            Parameters = file.Parameters.With([.. unused.Select(Idle)]),
            Sweep = new(taken),
            Sample = file.Sample ?? sampled[0].Sample,
            Starts = file.Starts.Without(taken.Select(range => range.Name)),
        };
    }
}
