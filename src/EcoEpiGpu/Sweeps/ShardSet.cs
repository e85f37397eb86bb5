using System.Diagnostics;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Sweeps;

/// <summary>Every shard of one sweep, once each, and the map that they make.</summary>
internal sealed class ShardSet
{
    /// <summary>Each open file holds a row group in memory. More shards than this are merged in several passes.</summary>
    private const int MostOpen = 8;

    private const int RowsPerReport = 65_536;

    private readonly string map;
    private readonly (string Path, MapHeader Header)[] shards;

    /// <summary>Finds and checks the shards in some folders and files. The map to be written is not taken for one.</summary>
    public ShardSet(IReadOnlyList<string> sources, string map)
    {
        this.map = map;
        OutputFile.RequireWritable(map);
        var problems = new Problems();
        var found = new List<(string Path, MapHeader Header)>();
        foreach (string path in sources.SelectMany(FilesOf).DistinctBy(Path.GetFullPath))
            problems.Try(() => found.Add((path, MapReader.HeaderOf(path))));
        problems.ThrowIfAny();

        if (found.Exists(file => IsTheMap(file.Path) && file.Header.Shard is not null))
            throw new InputException($"cannot write {map}: it is one of the shards.");
        shards = [.. found.Where(file => !IsTheMap(file.Path))];
        // Where they disagree, the odd ones out are the foreign ones.
        var typical = shards.Where(file => file.Header.Shard is not null)
            .GroupBy(file => ((file.Header with { Shard = null }).Recipe, file.Header.Shard!.Count))
            .MaxBy(sweep => sweep.Count())?.First()
            ?? throw new InputException($"there are no finished shards in {string.Join(", ", sources)}.");
        RequireOnceEach(typical.Path, typical.Header, typical.Header.Shard!.Count, problems);
        Header = typical.Header.From([.. shards.Select(file => (file.Header.Device, file.Header.Version))]) with { Shard = null };
    }

    /// <summary>Of the whole map.</summary>
    public MapHeader Header { get; }

    /// <summary>Writes the map. <paramref name="written"/> is as in <see cref="MapOutput.Write"/>.</summary>
    public SweepSummary Merge(
        OutputRule rule, IProgress<SweepProgress>? progress, Action<string>? written, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        using var output = new MapOutput(map, Header, rule with { Inputs = [.. shards.Select(shard => shard.Path)] });
        Report(progress, 0);
        var files = new Queue<(string Path, bool IsDraft)>(shards.Select(shard => (shard.Path, false)));
        while (files.Count > MostOpen)
        {
            var some = Enumerable.Range(0, Math.Min(MostOpen, files.Count - MostOpen + 1)).Select(_ => files.Dequeue()).ToArray();
            var joined = InCellOrder(some.Select(file => file.Path), cancellation);
            files.Enqueue((output.WriteDraft(Header, RowBatch.Of(Header.Model, joined)), true));
            foreach (var used in some.Where(file => file.IsDraft))
                File.Delete(used.Path);
        }
        var count = new RegimeCount(Header.Model);
        var rows = Whole(InCellOrder(files.Select(file => file.Path), cancellation), progress);
        output.Write(Header, RowBatch.Of(Header.Model, rows).Select(count.Add), written);
        return count.Summary(map, Header.Device, clock.Elapsed);
    }

    private static string[] FilesOf(string source) =>
        File.Exists(source) ? [source]
        : ShardFolder.For(source) is var folder && Directory.Exists(folder) ? ShardFolder.Files(folder)
        : throw new InputException($"there is no folder {source}.");

    private static IEnumerable<MapRow> InCellOrder(IEnumerable<string> paths, CancellationToken cancellation)
    {
        var open = new List<MapReader>();
        try
        {
            var heads = new PriorityQueue<IEnumerator<MapRow>, long>();
            foreach (string path in paths)
            {
                open.Add(new MapReader(path, allowShard: true));
                if (open[^1].Rows().GetEnumerator() is var rows && rows.MoveNext())
                    heads.Enqueue(rows, rows.Current.Cell);
            }
            while (heads.TryDequeue(out var rows, out _))
            {
                cancellation.ThrowIfCancellationRequested();
                yield return rows.Current;
                if (rows.MoveNext())
                    heads.Enqueue(rows, rows.Current.Cell);
            }
        }
        finally
        {
            open.ForEach(reader => reader.Dispose());
        }
    }

    private bool IsTheMap(string path) => OutputFile.AreSame(path, map);

    private void RequireOnceEach(string typical, MapHeader sweep, int count, Problems problems)
    {
        var seen = new Dictionary<int, string>();
        foreach (var (path, header) in shards)
        {
            if (ShardFolder.Difference(header, sweep, count) is { } difference)
                problems.Add($"{path} does not belong with {typical}: {difference}.", null);
            else if (!seen.TryAdd(header.Shard!.Number, path))
                problems.Add($"{path} and {seen[header.Shard.Number]} are both shard {header.Shard}. Remove one.", null);
        }
        if (seen.Count < count)
        {
            string missing = ShardFolder.Missing(seen.Keys, count);
            string which = count - seen.Count == 1 ? $"shard {missing} of {count} is" : $"shards {missing} of {count} are";
            problems.Add($"{which} missing or unfinished. Run each with `shard` I/{count}, or submit again.", null);
        }
        problems.ThrowIfAny();
    }

    // Headers cannot show that a shard was rewritten with rows left out, as by a script that filters them.
    private IEnumerable<MapRow> Whole(IEnumerable<MapRow> rows, IProgress<SweepProgress>? progress)
    {
        long cell = 0, passed = 0;
        int attractor = 0;
        InputException Gap() => new($"the shards do not hold cell {cell} exactly once. One of them has been altered or damaged.");
        foreach (var row in rows)
        {
            if ((row.Cell, row.Attractor) != (cell, attractor))
                throw Gap();
            (cell, attractor) = attractor + 1 < row.Attractors ? (cell, attractor + 1) : (cell + 1, 0);
            if (++passed % RowsPerReport == 0)
                Report(progress, cell);
            yield return row;
        }
        if (cell != Header.Model.Grid.Cells)
            throw Gap();
    }

    private void Report(IProgress<SweepProgress>? progress, long cells) =>
        progress?.Report(new SweepProgress(cells, Header.Model.Grid.Cells, Header.Device) { IsWriting = true });
}
