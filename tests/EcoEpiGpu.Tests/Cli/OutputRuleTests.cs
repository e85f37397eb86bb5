using System.Text;
using EcoEpiGpu.Tests.Support;
using SkiaSharp;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Cli;

/// <summary>Every command that writes, against its own input, a foreign file and each extension.</summary>
public sealed class OutputRuleTests : IDisposable
{
    private const string Toml = """
        parameters = { K = 2, d = 0.5 }
        equations = { x = "x*(1 - x/K) - x*y/(1 + x)", y = "y*(x/(1 + x) - d)" }
        initial = { x = 1, y = 1 }
        sweep = { K = { from = 1.5, to = 2.5, points = 3 }, d = { from = 0.45, to = 0.55, points = 2 } }
        """;

    // Each command line, with its input in braces, and the extensions that it takes.
    private static readonly Dictionary<string, (string Line, string Extensions)> Commands = new()
    {
        ["new"] = ("new herd", "toml"),
        ["convert"] = ("convert {m.toml}", "toml"),
        ["simulate"] = ("simulate {m.toml} --until 2 --points 5 --dpi 50", "csv png svg pdf"),
        ["sweep"] = ("sweep {m.toml} --device reference --dpi 50", "parquet csv png svg pdf"),
        ["merge"] = ("merge {in.shards/shard-1-of-1.parquet} --dpi 50", "parquet csv png svg pdf"),
        ["branches"] = ("bifurcations {m.toml} --set d=0.5 --equilibria-only --dpi 50", "csv png svg pdf"),
        ["curves"] = ("bifurcations {m.toml} --device reference --dpi 50", "csv png svg pdf"),
        ["compare"] = ("compare {in.parquet} {m.toml} --device reference --dpi 50", "parquet csv png svg pdf"),
        ["sensitivity"] = ("sensitivity {s.toml} --of x_mean --device reference --dpi 50", "csv png svg pdf"),
        ["plot"] = ("plot {in.parquet} --dpi 50", "png svg pdf"),
        ["view"] = ("view {in.parquet}", "html"),
    };

    private static readonly Dictionary<string, string[]> Beginnings = new()
    {
        ["toml"] = ["#", "[", "description"],
        ["csv"] = ["t,", "cell,", "branch,", "curve,", "model,", "parameter,"],
        ["parquet"] = ["PAR1"],
        ["png"] = ["\u0089PNG"],
        ["svg"] = ["<?xml"],
        ["pdf"] = ["%PDF"],
        ["html"] = ["<!doctype html>"],
        ["xlsx"] = [],
    };

    private readonly Scratch scratch = new();

    public OutputRuleTests()
    {
        string model = scratch.Write("m.toml", Toml);
        scratch.Write("s.toml", "model = 'm.toml'\nsample = { count = 16, K = { from = 0.2, to = 0.5 } }");
        Ecoepi.Succeeds("sweep", model, "--device", "reference", "-o", scratch["in.parquet"], "--shard", "1/1");
        Ecoepi.Succeeds("merge", scratch["in.shards"], "--no-plot");
    }

    public static TheoryData<string> Names => [.. Commands.Keys];

    public static TheoryData<string> WithInput => [.. Commands.Keys.Except(["new"])];

    public static TheoryData<string> WithTable => ["simulate", "sweep", "merge", "branches", "curves", "compare", "sensitivity"];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(WithInput))]
    public void An_input_is_never_replaced(string command)
    {
        File.CreateSymbolicLink(scratch["link"], scratch.Folder);
        var before = Contents();
        foreach (string input in Commands[command].Line.Split(' ').Where(word => word[0] == '{').Select(word => word[1..^1]))
        {
            AssertRefused(Run(command, scratch[input], "--force"), input);
            AssertRefused(Run(command, scratch[$"link/{input}"], "--force"), input);
        }
        Assert.Equal(before, Contents());
    }

    [Fact]
    public void Nor_is_a_file_that_the_model_starts_from_or_a_map_that_is_swept_again()
    {
        string derived = scratch.Write("derived.toml", "model = 'm.toml'");
        var before = Contents();
        AssertRefused(Ecoepi.Run("convert", derived, "-o", scratch["m.toml"], "--force"), "it is an input");
        AssertRefused(Ecoepi.Run("sweep", scratch["in.parquet"], "-o", scratch["in.svg"], "--force"), "it is an input");
        AssertRefused(Ecoepi.Run("compare", scratch["in.parquet"], "-o", scratch["in.png"], "--force"), "it is an input");
        AssertRefused(Ecoepi.Run("submit", derived, "-o", derived, "--dry-run", "--force"), "it is an input");
        Assert.Equal(before, Contents());
    }

    [Theory]
    [Trait("Tier", "Slow")]
    [MemberData(nameof(Names))]
    public void The_extension_decides_the_format_or_the_error_lists_the_choices(string command)
    {
        string[] taken = Commands[command].Extensions.Split(' ');
        foreach (var (extension, beginnings) in Beginnings)
        {
            string name = $"{extension}-out.{extension}";
            var before = Contents();
            var run = Run(command, scratch[name]);
            string[] written = [.. Contents().Except(before).Select(file => file.Key)];
            if (!taken.Contains(extension))
            {
                AssertRefused(run, [.. taken.Select(choice => $".{choice}")]);
                Assert.Empty(written);
                continue;
            }
            Assert.True(run.Status == 0, run.Error);
            Assert.Contains(beginnings, beginning => Contents()[scratch[name]].StartsWith(beginning, StringComparison.Ordinal));
            Assert.All(written, file => Assert.Contains(file, run.Out));
            Assert.Equal(0, Run(command, scratch[name]).Status);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_foreign_file_is_replaced_only_by_force_wherever_it_stands(string command)
    {
        string output = scratch[$"out.{Commands[command].Extensions.Split(' ')[0]}"];
        var before = Contents();
        Run(command, output);
        var written = Contents().Except(before).ToArray();
        Assert.NotEmpty(written);
        foreach (var (path, own) in written)
        {
            // The hardest foreign table to tell has the very heading that the command writes.
            Array.ForEach(written, file => File.Delete(file.Key));
            File.WriteAllText(path, Path.GetExtension(path) == ".csv" ? own.Split('\n')[0] + "\n0,1,2\n" : "field notes");
            before = Contents();
            AssertRefused(Run(command, output), path, "--force");
            Assert.Equal(before, Contents());
        }
        Assert.Equal(0, Run(command, output, "--force").Status);
        Assert.NotEqual("field notes", File.ReadAllText(written[^1].Key));
    }

    [Theory]
    [InlineData("simulate", "out.csv")]
    [InlineData("sweep", "out.csv")]
    [InlineData("plot", "out.svg")]
    [InlineData("plot", "out.pdf")]
    [InlineData("plot", "out.png")]
    [InlineData("view", "out.html")]
    public void A_file_that_was_edited_since_is_the_users(string command, string name)
    {
        Run(command, scratch[name]);
        byte[] bytes = File.ReadAllBytes(scratch[name]);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(scratch[name], bytes);
        AssertRefused(Run(command, scratch[name]), "has been changed", "--force");
        Assert.Equal(bytes, File.ReadAllBytes(scratch[name]));
    }

    [Theory]
    [InlineData("sweep", "compare", "out.png")]
    [InlineData("simulate", "branches", "out.pdf")]
    [InlineData("compare", "sweep", "out.parquet")]
    [InlineData("simulate", "plot", "out.png")]
    public void Another_commands_files_stay(string first, string second, string name)
    {
        Run(first, scratch[name]);
        var before = Contents();
        AssertRefused(Run(second, scratch[name]), "was made by");
        Assert.Equal(before, Contents());
    }

    [Fact]
    public void A_command_replaces_its_own_files_and_so_may_a_plot_of_them()
    {
        foreach (string value in (string[])["K=2", "K=3"])
        {
            Assert.Equal(0, Run("simulate", scratch["run.csv"], "--set", value).Status);
            Ecoepi.Succeeds("plot", scratch["run.csv"], "--together", "--dpi", "50");
        }
    }

    [Theory]
    [MemberData(nameof(WithTable))]
    public void A_dash_sends_the_table_to_stdout_and_writes_no_file(string command)
    {
        var before = Contents();
        var run = Run(command, "-");
        Assert.Equal(before, Contents());
        Assert.False(File.Exists("-"));
        Run(command, scratch["out.csv"]);
        Assert.Equal(File.ReadAllText(scratch["out.csv"]), run.Out);
        AssertRefused(Run(command, "-", "--json"), "stdout");
    }

    [Theory]
    [MemberData(nameof(WithTable))]
    public void Plot_draws_a_stored_table_as_its_command_did(string command)
    {
        Run(command, scratch["out.png"]);
        string table = Array.Find([scratch["out.parquet"], scratch["out.csv"]], File.Exists);
        Run(command, scratch["text.csv"]);
        File.Delete(scratch["m.toml"]);
        foreach (string source in (string[])[table, scratch["text.csv"]])
        {
            Ecoepi.Succeeds("plot", source, "--dpi", "50", "-o", scratch["again.png"]);
            using SKBitmap first = SKBitmap.Decode(scratch["out.png"]), again = SKBitmap.Decode(scratch["again.png"]);
            Assert.Equal(first.Pixels, again.Pixels);
        }
    }

    private Dictionary<string, string> Contents() => Directory.GetFiles(scratch.Folder).Concat(Directory.GetFiles(scratch["in.shards"]))
        .Order().ToDictionary(path => path, path => File.ReadAllText(path, Encoding.Latin1));

    private Ecoepi Run(string command, string output, params string[] more) => Ecoepi.Run(
        [.. Commands[command].Line.Split(' ').Select(word => word[0] == '{' ? scratch[word[1..^1]] : word), "-o", output, .. more]);
}
