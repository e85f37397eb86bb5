using System.Globalization;
using System.Text.RegularExpressions;

namespace EcoEpiGpu.Sweeps.Cluster;

/// <summary>Reads the ways in which sbatch is asked for GPUs.</summary>
internal static partial class GpuRequest
{
    private static readonly string[] CountingOptions = ["gpus", "gpus-per-node", "gpus-per-task", "gpus-per-socket"];

    /// <summary>The value of <c>--gres</c> for that of <c>--gpus</c>. Null if it asks for none.</summary>
    public static string? Gres(string gpus) =>
        !TypeAndCount().IsMatch(gpus) ? throw new InputException($"`gpus` takes a number, or a type and number as in a100:2; not '{gpus}'.")
        : CountIn(gpus) == 0 ? null
        : $"gpu:{gpus}";

    /// <summary>How many GPUs the options give a task. Of two with the same name, the later wins.</summary>
    public static long Count(IEnumerable<(string Name, string? Value)> options)
    {
        string? Last(string name) => options.LastOrDefault(option => option.Name == name).Value;
        long byGres = GpusIn(JoinedGres(options) ?? Last("gres") ?? "").Sum(CountIn);
        return CountingOptions.Select(name => Last(name)?.Split(',').Sum(CountIn) ?? 0).Append(byGres).Max();
    }

    /// <summary>sbatch heeds only the last <c>--gres</c>, so one for something else would drop the GPUs. This has both.</summary>
    public static string? JoinedGres(IEnumerable<(string Name, string? Value)> options)
    {
        string[] lists = [.. options.Where(option => option.Name == "gres").Select(option => option.Value ?? "")];
        return lists.LastOrDefault(list => GpusIn(list).Any()) is { } earlier && earlier != lists[^1] && lists[^1] is not ("" or "none")
            ? string.Join(',', GpusIn(earlier).Append(lists[^1]))
            : null;
    }

    private static IEnumerable<string> GpusIn(string gres) => gres.Split(',').Where(entry => entry.Split(':')[0] == "gpu");

    // An entry that does not end in a count asks for one.
    private static long CountIn(string entry) =>
        int.TryParse(entry.Split(':')[^1], NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count : 1;

    // A type may begin with a digit, as 1g.5gb does.
    [GeneratedRegex(@"^(?:[0-9]{1,9}|[\w.+-]*[A-Za-z][\w.+-]*(?::[0-9]{1,9})?|[0-9]+:[0-9]{1,9})\z")]
    private static partial Regex TypeAndCount();
}
