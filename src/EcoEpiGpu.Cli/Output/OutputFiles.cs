using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The table and the figure of one run, and any maps beside them. It keeps a list of what has been written.</summary>
internal sealed class OutputFiles : IDisposable
{
    private readonly TextWriter stdout;
    private readonly List<string> written = [];
    private readonly string stem;
    private DirectoryInfo? scratch;

    /// <summary>Fails now, before any work, if the figure could not or should not be written.</summary>
    /// <param name="terminal">Of the command.</param>
    /// <param name="rule">What the run may replace.</param>
    /// <param name="table">Null for stdout.</param>
    /// <param name="figure">Null if there is to be none.</param>
    public OutputFiles(Terminal terminal, OutputRule rule, string? table, string? figure)
    {
        (stdout, Rule, Table, Figure) = (terminal.Out, rule, table, figure);
        stem = Path.ChangeExtension(table, null) ?? "";
        Terminal = table is null ? terminal with { Out = terminal.Error } : terminal;
        if (figure is not null)
            rule.Check(figure);
    }

    public OutputRule Rule { get; }

    /// <summary>Null for stdout.</summary>
    public string? Table { get; }

    /// <summary>Null if there is to be none, or if it could not be drawn.</summary>
    public string? Figure { get; private set; }

    public FigureOptions Style { get; init; } = new();

    /// <summary>Where the report goes: to stderr, if the table has stdout.</summary>
    public Terminal Terminal { get; }

    /// <summary>As in "Wrote a, b and c". Null if nothing was.</summary>
    public string? Receipt => written.Count == 0 ? null : $"Wrote {Prose.List(written, "and")}";

    /// <summary>The table's path with another ending. With the table on stdout, it lasts only for the run.</summary>
    public string Beside(string ending) =>
        (Table is null ? Path.Combine((scratch ??= Directory.CreateTempSubdirectory("ecoepi-")).FullName, "table") : stem) + ending;

    /// <summary>Fails now, before any work, if a table that is not a map could not or should not be written.</summary>
    public void CheckTable(bool isCsv = true)
    {
        foreach (string path in FilesOfTable(isCsv))
            Rule.Check(path);
    }

    /// <summary>Fails now, before any work, if something is labelled that is neither in the model nor one of these.</summary>
    public void CheckLabels(Model model, IEnumerable<string> others)
    {
        if (Style.Labels.Count > 0)
            new Labels(model, Style.Labels).RequireKnown(
                [.. others, .. model.File.Outputs.Names, .. MapLayout.R0Name(model) is { } r0 ? [r0] : Array.Empty<string>()]);
    }

    /// <summary>Writes the table as CSV, or by <paramref name="writeParquet"/> if there is that.</summary>
    public void WriteTable(
        IEnumerable<object?[]> rows, Dictionary<string, string> metadata, Action<string, Dictionary<string, string>>? writeParquet = null)
    {
        // Much may have happened since the first check.
        CheckTable(isCsv: writeParquet is null);
        metadata[MetadataKeys.Command] = Rule.Command;
        if (Table is null)
            Csv.Write(stdout, rows);
        else if (writeParquet is null)
            Csv.Write(Table, rows, metadata);
        else
            writeParquet(Table, metadata);
        written.AddRange(FilesOfTable(isCsv: writeParquet is null));
    }

    /// <summary>Lists a map that a sweep has written.</summary>
    public void AddMap(string path)
    {
        if (Table is not null)
            written.InsertRange(path == Table ? 0 : written.Count, FileNames.IsCsv(path) ? [path, CsvMetadata.PathOf(path)] : [path]);
    }

    /// <summary>Puts a map on stdout, if that is where the table goes.</summary>
    public void Print(string map)
    {
        if (Table is not null)
            return;
        using var reader = new MapReader(map);
        Csv.Write(stdout, MapCsv.Rows(reader));
    }

    /// <summary>Draws the figure, if there is to be one. If that fails the work is not lost, so it is only a warning.</summary>
    public void Draw(Action<string> save)
    {
        if (Figure is null)
            return;
        try
        {
            Rule.Check(Figure);
            save(Figure);
            written.Add(Figure);
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            Terminal.Warn($"the table is written, but its picture could not be drawn: {e.GetBaseException().Message}");
            Figure = null;
        }
    }

    /// <summary>The same, from a stored table.</summary>
    public void DrawFrom(string table, FigureOptions options) => Draw(figure => Save(table, figure, options));

    public void DrawTable(FigureOptions options) => DrawFrom(Table ?? "", options);

    /// <summary>Prints a command's JSON, with the files that go beside its table.</summary>
    public void Finish(JsonObject document)
    {
        (document["figure"], document["metadata"]) = (Figure, written.Find(path => path == CsvMetadata.PathOf(Table ?? "")));
        Terminal.Json(document);
    }

    /// <summary>Names the files on screen.</summary>
    public void Finish()
    {
        if (Receipt is { } receipt)
            Terminal.Out.WriteLine($"{receipt}.");
    }

    public void Dispose() => scratch?.Delete(recursive: true);

    private string[] FilesOfTable(bool isCsv) => Table is null ? [] : isCsv ? [Table, CsvMetadata.PathOf(Table)] : [Table];

    // Apart from Draw, so that even a library that fails to load is caught there.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Save(string table, string figure, FigureOptions options) =>
        MapFigure.Save(table, figure, Rule.Command, options, Terminal.Interruption);
}
