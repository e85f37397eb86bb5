using System.Globalization;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>What the pulses of one moment did to a trajectory. Evenly spaced rows miss both ends of it.</summary>
internal sealed record PulseJump(double Time, double[] Before, double[] After)
{
    /// <summary>More than a figure has room to tell apart. A trajectory with more keeps none.</summary>
    public const int Most = 2000;

    /// <summary>For a table's metadata: the time and both states of each, all in a row.</summary>
    public static string Write(IEnumerable<PulseJump> jumps) =>
        string.Join(' ', jumps.SelectMany(jump => jump.Before.Concat(jump.After).Prepend(jump.Time)).Select(Numbers.Exact));

    /// <summary>Null if the text is not what <see cref="Write"/> gives for so many states.</summary>
    public static PulseJump[]? Read(string? text, int states)
    {
        double?[]? numbers = text?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => double.TryParse(word, CultureInfo.InvariantCulture, out double value) ? value : (double?)null).ToArray();
        int each = 1 + (2 * states);
        return numbers is null || numbers.Contains(null) || numbers.Length % each != 0
            ? null
            : [.. numbers.OfType<double>().Chunk(each).Select(one => new PulseJump(one[0], one[1..(1 + states)], one[(1 + states)..]))];
    }
}
