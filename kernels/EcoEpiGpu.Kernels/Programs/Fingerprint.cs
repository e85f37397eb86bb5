using System.Globalization;
using System.Text;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A program written out in full, with nothing that differs from run to run. Equal texts give equal kernels.</summary>
internal static class Fingerprint
{
    public static string Of(KernelProgram program)
    {
        var text = new StringBuilder();
        void Line(params IEnumerable<object?> words) =>
            text.AppendJoin(' ', words.Select(word => Convert.ToString(word, CultureInfo.InvariantCulture))).Append('\n');

        var slots = program.Slots;
        Phase[] phases = [.. program.Round.Distinct()];
        Line(program.Precision.Bytes, slots.Count);
        Line([.. program.Inputs]);
        Line([.. program.Outputs]);
        Line([.. program.Round.Select(phase => Array.IndexOf(phases, phase))]);

        var numbers = new Dictionary<Expr, int>();
        foreach (var node in Traversal.InOrder(phases.SelectMany(phase => phase.Assignments).Select(a => a.Value)))
        {
            numbers[node] = numbers.Count;
            Line([(int)node.Op, node.Op == Op.Variable ? slots[node] : node.Value, .. node.Operands.Select(operand => numbers[operand])]);
        }
        foreach (var phase in phases)
        {
            Line([phase.Serves, phase.Repeats, .. phase.Assignments.Select(a => (slots[a.Slot], numbers[a.Value]))]);
            Line(phase.Routine switch
            {
                null => [],
                HistoryRoutine history => [history.Ring, slots[history.FirstSlot], history.Revises],
                MatrixRoutine.Solve solve => Matrix(solve, solve.Vector),
                MatrixRoutine.Square square => Matrix(square, square.Factor, square.Shift, square.Norm),
                var other => throw new ArgumentException($"{other.GetType().Name} has no fingerprint.", nameof(program)),
            });
        }
        return text.ToString();

        object[] Matrix(MatrixRoutine routine, params Expr[] own) =>
            [routine.GetType().Name, routine.Size, .. routine.Entries.Select(e => (slots[e.Slot], e.Place)), .. own.Select(x => slots[x])];
    }
}
