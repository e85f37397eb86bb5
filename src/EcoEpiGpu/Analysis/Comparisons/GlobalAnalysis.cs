using System.Collections.Concurrent;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Proofs;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>Takes each cell of a regime map as far as it goes: feasible, locally stable, not refuted, proved.</summary>
internal static class GlobalAnalysis
{
    /// <exception cref="InputException">The map lacks a cell, or the model has no such equilibrium.</exception>
    public static RegionMap Of(
        ComparedModel compared, string path, StabilityOptions options, SweepOptions devices, IProgress<SweepProgress>? progress,
        CancellationToken cancellation)
    {
        var space = new StateSpace(new Balance(compared.Model));
        var target = Target.Of(space.Balance, options.Of);
        var local = new LocalAnalysis(compared, space, target);
        var (cells, prover) = (local.Regions.Cells, options.Prove && Prover.Obstacle(compared.Model) is null ? new Prover(space) : null);
        using var refuter = new Refuter(space, target, options, devices);
        using var map = new MapReader(path);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = devices.ThreadCount, CancellationToken = cancellation };
        long done = 0;
        void Report(long count)
        {
            lock (cells)
                progress?.Report(new(done += count, cells.Length, ""));
        }

        Report(0);
        foreach (var tiles in ByCell(map.Rows(), cells.Length, path).Chunk(LocalAnalysis.TileSize).Chunk(4 * devices.ThreadCount))
        {
            var ofTile = new List<Candidate>[tiles.Length];
            Parallel.For(0, tiles.Length, parallel, t => ofTile[t] = local.Tile(tiles[t], cancellation));
            Candidate[] candidates = [.. ofTile.SelectMany(some => some)];
            foreach (var (candidate, challenge) in candidates.Zip(refuter.Challenge(candidates, cancellation)))
                Record(local.Regions, candidate, challenge);

            // A proof also settles a cell in which some starts were undecided. Proofs differ so in cost that each is handed out alone.
            var open = Array.FindAll(candidates, one => prover is not null && cells[one.Cell].Region >= StabilityRegion.Undecided);
            Parallel.ForEach(Partitioner.Create(open, EnumerablePartitionerOptions.NoBuffering), parallel, one =>
            {
                if (prover!.Prove(one.Point, one.State, cancellation).Certificate is not null)
                    cells[one.Cell] = cells[one.Cell] with { Region = StabilityRegion.Proved };
                Report(1);
            });
            Report(tiles.Sum(tile => tile.Length) - open.Length);
        }
        return local.Regions;
    }

    // Where the linearisation cannot say, an equilibrium counts as stable only if every start reaches it.
    private static void Record(RegionMap regions, Candidate candidate, Challenge challenge)
    {
        if (!candidate.IsStable && challenge is not { Refutation: null, IsUndecided: false })
            return;
        regions.Cells[candidate.Cell] = regions.Cells[candidate.Cell] with
        {
            Region = challenge.Refutation is not null ? StabilityRegion.LocallyStable
                : challenge.IsUndecided ? StabilityRegion.Undecided
                : StabilityRegion.NotRefuted,
            HasRival = challenge.HasRival,
        };
        if (challenge.Refutation is { } refutation)
            regions.Refutations[(int)candidate.Cell] = refutation;
    }

    private static IEnumerable<MapRow[]> ByCell(IEnumerable<MapRow> rows, long cells, string path)
    {
        List<MapRow> ofCell = [];
        long next = 0;
        foreach (var row in rows.TakeWhile(row => row.Cell == next && next < cells))
        {
            ofCell.Add(row);
            if (ofCell.Count < row.Attractors)
                continue;
            yield return [.. ofCell];
            ofCell.Clear();
            next++;
        }
        if (next < cells)
            throw new InputException($"{path} lacks cell {Numbers.Count(next)} of its grid. If it is a shard, run 'ecoepi merge' first.");
    }
}
