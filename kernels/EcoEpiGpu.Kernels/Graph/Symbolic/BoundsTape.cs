namespace EcoEpiGpu.Kernels.Graph.Symbolic;

/// <summary>Evaluates expressions over intervals of their variables.</summary>
internal sealed class BoundsTape
{
    private readonly List<Expr> nodes;
    private readonly int[][] operands;
    private readonly int[] results;
    private readonly double rounding;

    /// <param name="outputs">What to bound.</param>
    /// <param name="rounding">The share by which the result of each operation is widened.</param>
    public BoundsTape(IReadOnlyList<Expr> outputs, double rounding = 0)
    {
        this.rounding = rounding;
        nodes = Traversal.InOrder(outputs);
        var places = new Dictionary<Expr, int>();
        operands = new int[nodes.Count][];
        for (int k = 0; k < nodes.Count; k++)
        {
            places[nodes[k]] = k;
            operands[k] = new int[3];
            for (int j = 0; j < nodes[k].Operands.Length; j++)
                operands[k][j] = places[nodes[k].Operands[j]];
        }
        results = new int[outputs.Count];
        for (int k = 0; k < results.Length; k++)
            results[k] = places[outputs[k]];
    }

    public Bounds[] Evaluate(Func<Expr, Bounds> variable)
    {
        var values = new Bounds[nodes.Count];
        for (int k = 0; k < values.Length; k++)
        {
            var node = nodes[k];
            Bounds a = values[operands[k][0]], b = values[operands[k][1]];
            values[k] = node.IsConstant ? new Bounds(node.Value, node.Value)
                : node.Op == Op.Variable ? variable(node)
                : node.Op == Op.Multiply && node.A == node.B ? Bounds.Apply(Op.Multiply, a.Size, a.Size, a)
                : Bounds.Apply(node.Op, a, b, values[operands[k][2]]);
            if (rounding > 0 && node.Operands.Length > 0 && !node.IsCondition && node.Op != Op.Floor && values[k] is var (low, high))
                values[k] = new(low * (1 - Math.CopySign(rounding, low)), high * (1 + Math.CopySign(rounding, high)));
        }
        var outputs = new Bounds[results.Length];
        for (int k = 0; k < outputs.Length; k++)
            outputs[k] = values[results[k]];
        return outputs;
    }
}
