using System.Text.RegularExpressions;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The library names a setting in backquotes, as in <c>`force`</c>. Here each is the option of that name.</summary>
internal static partial class Flags
{
    public static string In(string message) => Setting().Replace(message, "--$1");

    [GeneratedRegex("`([a-z][a-z-]*)`")]
    private static partial Regex Setting();
}
