using EcoEpiGpu.Input;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Input;

public sealed class LimitTests
{
    /// <summary>For each limit: a file of a given size, the largest size that is allowed, and the complaint at one more.</summary>
    private static readonly Dictionary<string, (Func<int, string> File, int Most, string Complaint)> Cases = new()
    {
        ["file"] = (n => Decay("x", "#").PadRight(n, '.'), Limits.FileBytes, "1 MiB"),
        ["states"] = (
            n => $"[equations]\n{Each(n, i => $"x{i} = \"-x{i}\"")}[initial]\n{Each(n, i => $"x{i} = 1")}", Limits.States, "256 states"),
        ["size"] = (n => Decay(string.Concat(Enumerable.Repeat("x+", n)) + "x"), Limits.ExpressionSize, "2000 operations"),
        ["depth"] = (n => Decay(new string('(', n - 1) + "x" + new string(')', n - 1)), Limits.Nesting, "200 deep"),
        ["axes"] = (n => Swept(n, "{ values = [1] }"), Limits.Axes, "32 axes"),
        ["points"] = (n => Swept(1, Range(n)), Limits.PointsPerAxis, "1,000,000,000 points"),
        ["cells"] = (n => Swept(3, Range(n)), (int)Math.Round(Math.Cbrt(Limits.Cells)), "1e15 cells"),
        ["starts"] = (n => Decay("x", $"[starts]\ncount = {n}\nx = {{ from = 1, to = 2 }}"), Limits.Starts, "65,536"),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_limit_can_be_reached_and_is_named_when_it_is_passed(string limit)
    {
        using var scratch = new Scratch();
        var (file, most, complaint) = Cases[limit];
        Ecoepi.Succeeds("check", scratch.Write("at.toml", file(most)));
        MapFiles.AssertRefused(Ecoepi.Run("check", scratch.Write("past.toml", file(most + 1))), complaint);
    }

    private static string Each(int count, Func<int, string> line) => string.Concat(Enumerable.Range(0, count).Select(i => line(i) + "\n"));

    private static string Decay(string rate, string more = "") => $"[equations]\nx = \"{rate}\"\n[initial]\nx = 1\n{more}";

    private static string Range(int points) => $"{{ from = 1, to = 2, points = {points} }}";

    private static string Swept(int axes, string range) =>
        Decay("x", $"[parameters]\n{Each(axes, i => $"p{i} = 1")}[sweep]\n{Each(axes, i => $"p{i} = {range}")}");
}
