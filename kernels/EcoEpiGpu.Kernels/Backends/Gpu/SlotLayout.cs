using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Gives each slot a row of a device's buffer, with a column for each trajectory. The inputs are the first rows, and the
/// outputs a run of rows that overlaps them, so that each is one transfer and no other slot leaves the device.
/// </summary>
internal sealed class SlotLayout
{
    private readonly int[] rows;
    private readonly bool hasHistory;

    public SlotLayout(KernelProgram program)
    {
        Program = program;
        hasHistory = program.Round.Any(phase => phase.Routine is HistoryRoutine);
        int[] onlyIn = [.. program.Inputs.Except(program.Outputs)];
        int[] order = [.. onlyIn.Union(program.Inputs).Union(program.Outputs).Union(Enumerable.Range(0, program.Slots.Count))];
        rows = new int[order.Length];
        foreach (var (row, slot) in order.Index())
            rows[slot] = row;

        FirstOutputRow = onlyIn.Length;
        InputRowCount = program.Inputs.Distinct().Count();
        OutputRowCount = program.Outputs.Distinct().Count();
        InputRows = Array.ConvertAll(program.Inputs, slot => rows[slot]);
        OutputRows = Array.ConvertAll(program.Outputs, slot => rows[slot] - FirstOutputRow);
    }

    public KernelProgram Program { get; }

    /// <summary>The work space of any <see cref="Routine"/> comes after the slots.</summary>
    public int FirstWorkRow => rows.Length;

    public int InputRowCount { get; }

    public int FirstOutputRow { get; }

    public int OutputRowCount { get; }

    /// <summary>The row of each of the program's inputs.</summary>
    public int[] InputRows { get; }

    /// <summary>The row of each of the program's outputs, counted from <see cref="FirstOutputRow"/>.</summary>
    public int[] OutputRows { get; }

    public int RowOf(Expr slot) => rows[Program.Slots[slot]];

    /// <summary>
    /// Where a number of a trajectory's snapshot is. Threads work through their matrices in step, so those lie in rows like the slots.
    /// Each reads its history at a place of its own, so a history lies in one piece.
    /// </summary>
    public int PlaceOf(int number, int column, int stride) =>
        number < rows.Length ? (rows[number] * stride) + column
        : hasHistory ? (rows.Length * stride) + (column * Program.WorkSpace) + number - rows.Length
        : (number * stride) + column;
}
