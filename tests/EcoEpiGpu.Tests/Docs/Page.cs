using System.Text.RegularExpressions;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Docs;

internal static class Page
{
    /// <summary>The fenced blocks of a Markdown file of the repository, in order.</summary>
    public static IEnumerable<(string Language, string Text)> Blocks(string page) =>
        Regex.Matches(File.ReadAllText(Repository.PathOf(page)), @"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)
            .Select(block => (block.Groups[1].Value, block.Groups[2].Value));
}
