using System.Collections.Concurrent;
using System.Globalization;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Sbml;

namespace EcoEpiGpu.Benchmarks;

/// <summary>
/// Scores the semantic cases of the SBML Test Suite, in any folder that has their files at any depth, by default settings.
/// </summary>
internal static class SbmlSuite
{
    private const string Settings = "-settings.txt";

    private enum Outcome
    {
        Matches,
        Refused,
        Stopped,
        Wrong,
    }

    /// <summary>True if some case matches and none is wrong.</summary>
    public static bool Run(string folder)
    {
        ConcurrentBag<(string File, Outcome Outcome, string Why)> all = [];
        var files = Directory.EnumerateFiles(folder, $"*{Settings}", SearchOption.AllDirectories).Select(path => path[..^Settings.Length])
            .Select(stem =>
                (stem, model: Directory.GetFiles(Path.GetDirectoryName(stem)!, $"{Path.GetFileName(stem)}-sbml-l?v?.xml").Max()))
            .Where(one => one.model is not null);
        Parallel.ForEach(files, one =>
        {
            var (outcome, why) = Score(one.stem, one.model!);
            all.Add((Path.GetFileName(one.model!), outcome, why));
        });

        foreach (var (file, outcome, why) in all.Where(one => one.Outcome != Outcome.Matches).OrderBy(one => (one.Outcome, one.File)))
            Console.WriteLine($"{file}  {outcome}  {why}");
        Console.WriteLine($"{all.Count} cases, each at its highest level: "
            + string.Join(", ", Enum.GetValues<Outcome>().Select(outcome => $"{outcome} {all.Count(one => one.Outcome == outcome)}")));
        return all.Any(one => one.Outcome == Outcome.Matches) && all.All(one => one.Outcome != Outcome.Wrong);
    }

    private static (Outcome, string) Score(string stem, string path)
    {
        var settings = File.ReadLines(stem + Settings).Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .Where(pair => pair.Length == 2).ToDictionary(pair => pair[0], pair => pair[1]);
        string[] Listed(string key) => settings[key].Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        try
        {
            var file = Model.Load(path).File;
            string[][] table = [.. File.ReadLines($"{stem}-results.csv").Where(line => line.Trim() != "")
                .Select(line => line.Split(',', StringSplitOptions.TrimEntries))];
            string[] ids = table[0][1..];
            var model = new Model(file with { Outputs = Shown(file, path, ids, Listed("amount"), Listed("concentration")) });
            var run = Trajectory.Simulate(model, Number(table[^1][0]), table.Length - 1);
            if (run.Stopped is { } reason)
                return (Outcome.Stopped, reason);
            foreach (var (expected, row) in table.Skip(1).Zip(TrajectoryTable.Of([run]).Rows().Skip(1)))
            {
                foreach (var (k, found) in row[^ids.Length..].Select(value => value as double? ?? double.NaN).Index())
                {
                    double truth = Number(expected[k + 1]);
                    double allowed = Number(settings["absolute"]) + (Number(settings["relative"]) * Math.Abs(truth));
                    if (!found.Equals(truth) && !(Math.Abs(found - truth) <= allowed))
                        return (Outcome.Wrong, $"at t = {expected[0]}, {ids[k]} is {Numbers.Exact(found)} and not {expected[k + 1]}");
                }
            }
            return (Outcome.Matches, "");
        }
        catch (InputException refusal)
        {
            return (Outcome.Refused, refusal.Problems[0].Cause);
        }
    }

    // An output for each id, as an amount or a concentration where the case asks for one.
    private static Section<Formula> Shown(ModelFile file, string path, string[] ids, string[] amounts, string[] concentrations)
    {
        var xml = new SbmlXml(File.ReadAllText(path), path);
        var symbols = new SbmlSymbols(xml);
        var laws = new SbmlLaws(xml, symbols);
        laws.Read();
        string Text(SbmlSymbol symbol, string id) => symbol.Source.Name.LocalName != "species" ? symbol.Name
            : laws.CompartmentOf(symbol.Source) is { } compartment
                ? amounts.Contains(id) ? $"{symbol.Name}*{compartment.Name}" : symbol.Name
            : concentrations.Contains(id) ? $"{symbol.Name}/{symbols.Find(symbol.Source, "compartment").Name}" : symbol.Name;
        return new(
            ids.Select((id, k) => new Entry<Formula>($"shown{k}", new(Text(symbols.Find(id, xml.Model), id), file.Whole), file.Whole)));
    }

    private static double Number(string text) =>
        double.Parse(text.Replace("INF", "Infinity", StringComparison.OrdinalIgnoreCase), CultureInfo.InvariantCulture);
}
