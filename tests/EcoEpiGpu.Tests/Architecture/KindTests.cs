using System.Text.RegularExpressions;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Architecture;

/// <summary>A kind of model is a choice of parts. Code that asks for it anywhere else has to be found again for each new kind.</summary>
public sealed partial class KindTests
{
    [Fact]
    public void Few_files_ask_which_kind_of_model_they_have()
    {
        string[] folders = ["src", "kernels"];
        string[] asking = [.. folders
            .SelectMany(folder => Directory.GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories))
            .Where(file => Question().IsMatch(File.ReadAllText(file))).Select(Path.GetFileName)];

        Assert.Contains("Parts.cs", asking);
        Assert.True(asking.Length <= 25, string.Join(", ", asking));
    }

    [GeneratedRegex(@"Feature\.|HasDelays|IsDiscrete|TimeScale\.Discrete"
        + @"|is (not )?(Iteration|DelayedFlow|TriggeredFlow|Flow|ScalarHistory|Generations)\b"
        + @"|(Pulses|Delays|Jumps|Delayed|Triggers)(\.(Length|Count) (>|==|!=) 0| is (not )?\[)")]
    private static partial Regex Question();
}
