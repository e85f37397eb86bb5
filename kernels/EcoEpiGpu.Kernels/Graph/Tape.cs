using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Graph;

/// <summary>Evaluates expressions one number at a time, with no code generation. Safe to share between threads.</summary>
internal sealed class Tape
{
    private const int LargestStackFrame = 2048;

    private readonly double[] registers;
    private readonly Instruction[] instructions;
    private readonly int[] results;
    private readonly int inputCount;

    public Tape(IReadOnlyList<Expr> inputs, IReadOnlyList<Expr> outputs)
    {
        inputCount = inputs.Count;
        List<Expr> nodes = [.. inputs, .. Traversal.InOrder(outputs).Except(inputs)];
        if (nodes.Skip(inputCount).FirstOrDefault(node => node.Op == Op.Variable) is { } unbound)
            throw new ArgumentException($"'{unbound.Name}' is not among the inputs.", nameof(inputs));

        var places = new Dictionary<Expr, int>();
        var program = new List<Instruction>();
        registers = new double[nodes.Count];
        for (int i = 0; i < nodes.Count; i++)
        {
            var node = nodes[i];
            places[node] = i;
            registers[i] = node.Value;
            int Operand(int k) => k < node.Operands.Length ? places[node.Operands[k]] : 0;
            if (node.Operands.Length > 0)
                program.Add(new Instruction(node.Op, i, Operand(0), Operand(1), Operand(2)));
        }
        instructions = [.. program];
        results = new int[outputs.Count];
        for (int i = 0; i < results.Length; i++)
            results[i] = places[outputs[i]];
    }

    public int Outputs => results.Length;

    public double[] Evaluate(ReadOnlySpan<double> inputs)
    {
        var outputs = new double[results.Length];
        Evaluate(inputs, outputs);
        return outputs;
    }

    public void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs) => Evaluate(inputs[..inputCount], [], outputs);

    /// <summary>With the inputs in two parts.</summary>
    [SkipLocalsInit]
    public void Evaluate(ReadOnlySpan<double> inputs, ReadOnlySpan<double> moreInputs, Span<double> outputs)
    {
        var values = registers.Length <= LargestStackFrame ? stackalloc double[registers.Length] : new double[registers.Length];
        registers.CopyTo(values);
        inputs.CopyTo(values);
        moreInputs[..(inputCount - inputs.Length)].CopyTo(values[inputs.Length..]);
        Run(values);
        for (int i = 0; i < results.Length; i++)
            outputs[i] = values[results[i]];
    }

    private void Run(Span<double> values)
    {
        foreach (var step in instructions)
            values[step.Result] = Scalar.Apply(step.Op, values[step.A], values[step.B], values[step.C]);
    }

    private sealed record Instruction(Op Op, int Result, int A, int B, int C);
}
