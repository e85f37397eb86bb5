using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Jobs;

/// <summary>Puts a stored table in another place, as the job that made it would have: with its metadata, and by the same rule.</summary>
internal static class TableCopy
{
    /// <summary>A map may change its format on the way.</summary>
    public static void Make(string from, string to, bool force)
    {
        MapReader.RequireFile(from);
        if (OutputFile.AreSame(from, to))
            return;
        using var table = Table.Open(from);
        string maker = Maker.ByColumns(table) ?? Maker.Sweep;
        var rule = new OutputRule(maker, force);
        if (maker == Maker.Sweep ? !FileNames.IsTable(to) : Path.GetExtension(to) != Path.GetExtension(from))
        {
            string endings = maker == Maker.Sweep ? ".parquet or .csv" : Path.GetExtension(from);
            throw new InputException($"cannot write '{to}': the name of this table must end in {endings}.");
        }
        if (maker == Maker.Sweep)
            CopyMap(from, to, rule);
        else
            CopyOther(from, to, rule);
    }

    private static void CopyMap(string from, string to, OutputRule rule)
    {
        using var map = new MapReader(from);
        using var output = new MapOutput(to, map.Header, rule);
        output.Write(map.Header, map.Batches(), written: null);
    }

    private static void CopyOther(string from, string to, OutputRule rule)
    {
        (string From, string To)[] files =
            FileNames.IsCsv(from) ? [(CsvMetadata.PathOf(from), CsvMetadata.PathOf(to)), (from, to)] : [(from, to)];
        Array.ForEach([.. files.Reverse()], file => rule.Check(file.To));

        // Curves are drawn over the map beside them.
        string MapOf(string table) => Path.ChangeExtension(table, null) + CurveTable.MapEnding;
        if (rule.Command == Maker.Bifurcations && File.Exists(MapOf(from)))
            CopyMap(MapOf(from), MapOf(to), rule);
        foreach (var file in files)
        {
            using var source = File.OpenRead(file.From);
            OutputFile.Write(file.To, source.CopyTo);
        }
    }
}
