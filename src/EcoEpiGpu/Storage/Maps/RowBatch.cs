using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>Many <see cref="MapRow"/>s with no object for each, in arrays that serve one batch after another.</summary>
internal sealed class RowBatch(VerdictColumns verdicts)
{
    /// <summary>Few enough that rows which are objects die young.</summary>
    private const int RowsAtOnce = 1024;

    public RowBatch(Model model)
        : this(new VerdictColumns(model.States.Count, hasRanges: model.Solver.Until is null))
    {
    }

    public VerdictColumns Verdicts => verdicts;

    public int Count => verdicts.Count;

    public long[] Cell { get; private set; } = [];

    public int[] Attractor { get; private set; } = [];

    public int[] Attractors { get; private set; } = [];

    public bool[] Computed { get; private set; } = [];

    public MapRow this[int row] => new(Cell[row], Attractor[row], Attractors[row], verdicts[row].ToVerdict(), Computed[row]);

    /// <summary>Each batch lasts until the next.</summary>
    public static IEnumerable<RowBatch> Of(Model model, IEnumerable<MapRow> rows)
    {
        var batch = new RowBatch(model);
        return rows.Chunk(RowsAtOnce).Select(some => batch.Set(some));
    }

    /// <summary>Makes room for that many rows, all of which must then be set. They count as computed.</summary>
    public RowBatch Reset(int count)
    {
        verdicts.Reset(count);
        if (count > Cell.Length && Capacity.For(count) is var rows)
            (Cell, Attractor, Attractors, Computed) = (new long[rows], new int[rows], new int[rows], new bool[rows]);
        Computed.AsSpan(0, count).Fill(true);
        return this;
    }

    public RowBatch Set(params ReadOnlySpan<MapRow> rows)
    {
        Reset(rows.Length);
        for (int r = 0; r < rows.Length; r++)
        {
            (Cell[r], Attractor[r], Attractors[r], var verdict, Computed[r]) = rows[r];
            verdicts[r].Set(verdict);
        }
        return this;
    }

    public void Set(int row, RowBatch source, int its)
    {
        (Cell[row], Computed[row]) = (source.Cell[its], source.Computed[its]);
        (Attractor[row], Attractors[row]) = (source.Attractor[its], source.Attractors[its]);
        verdicts[row].Set(source.Verdicts[its]);
    }

    /// <summary>How many cells begin in it.</summary>
    public int CountCells() => Attractor.AsSpan(0, Count).Count(0);

    public IEnumerable<MapRow> Rows() => Enumerable.Range(0, Count).Select(row => this[row]);
}
