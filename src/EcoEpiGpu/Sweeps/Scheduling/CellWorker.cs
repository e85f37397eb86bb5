using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.RowGroups;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>One thread's way from the numbers of cells to their rows, through arrays that serve one chunk after another.</summary>
internal sealed class CellWorker : IDisposable
{
    private readonly Model model;
    private readonly CellSolver solver;
    private readonly Ensemble ensemble;
    private readonly RowBatch rows;
    private readonly int starts;
    private readonly bool startsAlike;
    private RowGroupEncoder? encoder;

    public CellWorker(Model model, Device device, CellSolver solver)
    {
        (this.model, Device, this.solver, ensemble, starts) = (model, device, solver, solver.CreateEnsemble(), model.Starts.Points.Count);
        rows = JoinsStarts ? new RowBatch(model) : new RowBatch(ensemble.Verdicts);
        startsAlike = !model.Equations.Initial.Any(start => start.DependsOn(model.Equations.Axes));
    }

    public Device Device { get; }

    /// <summary>As <see cref="CellSolver.FinishedOnHost"/>.</summary>
    public long FinishedOnHost => solver.FinishedOnHost;

    /// <summary>Whether its first chunk, which waits for code to compile, is behind it.</summary>
    public bool HasComputed { get; private set; }

    private bool JoinsStarts => starts > 1 && model.Solver.Until is null;

    /// <summary>The rows of the cells at some positions. They last until the next call.</summary>
    public RowBatch Compute(Func<long, long> cellAt, long first, int length, CancellationToken cancellation)
    {
        ensemble.Reset(length * starts, model.Axes.Count);
        rows.Reset(ensemble.Count);
        for (int c = 0, k = 0; c < length; c++)
        {
            long cell = cellAt(first + c);
            for (int s = 0; s < starts; s++, k++)
                (rows.Cell[k], rows.Attractor[k], rows.Attractors[k]) = (cell, s, starts);
        }
        SetOrigins();
        solver.Solve(ensemble, cancellation);
        if (JoinsStarts)
            JoinStarts();
        HasComputed = true;
        return rows;
    }

    public Verdict[] Solve(Origin[] origins, CancellationToken cancellation)
    {
        var verdicts = solver.Solve(origins, cancellation);
        HasComputed = true;
        return verdicts;
    }

    /// <summary>The latest rows, as a part of that map.</summary>
    public RowGroup Encode(MapHeader header) => (encoder ??= new(MapLayout.Of(header.Model, header.Refined))).Encode(rows);

    public void Dispose()
    {
        encoder?.Dispose();
        solver.Dispose();
    }

    private void SetOrigins()
    {
        for (int axis = 0; axis < ensemble.Axes; axis++)
            model.Grid.ValuesAt(axis, rows.Cell.AsSpan(0, rows.Count), ensemble.Points.AsSpan(axis), ensemble.Axes);
        for (int k = 0; k < ensemble.Count; k++)
        {
            if (startsAlike && k >= starts)
                ensemble.Start(k - starts).CopyTo(ensemble.Start(k));
            else
                model.InitialAt(ensemble.Point(k), rows.Attractor[k], ensemble.Start(k));
        }
    }

    private void JoinStarts()
    {
        int filled = 0;
        for (int first = 0; first < ensemble.Count; first += starts)
        {
            var (cell, found) = (rows.Cell[first], Attractors.Distinct(ensemble.Verdicts, first, starts, rows.Verdicts, filled));
            for (int a = 0; a < found; a++, filled++)
                (rows.Cell[filled], rows.Attractor[filled], rows.Attractors[filled]) = (cell, a, found);
        }
        rows.Verdicts.Truncate(filled);
    }
}
