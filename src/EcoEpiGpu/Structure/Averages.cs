using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Structure;

/// <summary>The parts of a model's outputs that are averaged along an attractor, because the states' own means do not give them.</summary>
internal static class Averages
{
    /// <summary>
    /// Each largest formula of states, parameters and time, unless it is linear in the states. A comparison is no such formula: its sides
    /// are. At a fixed time it is one, and a risk is a part by itself.
    /// </summary>
    public static Expr[] In(ModelStructure structure)
    {
        var equations = structure.Model.Equations;
        Expr[] outputs = equations.Outputs;
        bool isFinal = structure.Model.Solver.Until is not null;
        Expr[] risks = equations.Noise.Risks, counters = isFinal ? [] : ModelStructure.Pick(equations.States, structure.Counters);
        var moving = Traversal.Dependents(outputs, isFinal ? equations.States : [.. equations.States.Except(counters), Equations.Time]);
        var measured = Traversal.Dependents(outputs, [.. equations.Measures, Equations.R0, .. counters, .. risks]);
        List<Expr> parts = [];
        var (open, seen) = (new Queue<Expr>(outputs), new HashSet<Expr>());
        while (open.TryDequeue(out var node))
        {
            if (!moving.Contains(node) || !seen.Add(node))
                continue;
            if (risks.Contains(node))
                parts.Add(node);
            else if (measured.Contains(node) || node.IsCondition || (!isFinal && Vocabulary.IsCondition(node)))
                Array.ForEach(node.Operands, open.Enqueue);
            else if (!IsLinear(node, structure))
                parts.Add(node);
        }
        return [.. parts];
    }

    /// <summary>
    /// Gives a model's averages in a cell that was solved as an edge of it, with some axes folded in at 0. Its inputs are the edge's
    /// averages, the states' means and the whole model's axes.
    /// </summary>
    public static Tape FromEdge(ModelStructure whole, ModelStructure edge)
    {
        var equations = whole.Model.Equations;
        Expr[] zeros = [.. equations.Axes.Except(edge.Model.Equations.Axes)];
        var means = Functions.Vector(edge.Averaged.Length, k => Expr.Variable($"average {k}"));
        var folded = Traversal.Substitute(whole.Averaged, zeros, Functions.Vector(zeros.Length, _ => 0));
        var known = Traversal.Substitute(folded, edge.Averaged, means);
        return new([.. means, .. equations.States, .. equations.Axes], [.. known.Select((part, k) =>
            means.Contains(part) ? part : IsLinear(folded[k], whole) ? folded[k] : double.NaN)]);
    }

    private static Expr[] Times(ModelStructure structure) =>
        [Equations.Time, .. ModelStructure.Pick(structure.Model.Equations.States, structure.Clocks)];

    private static bool IsLinear(Expr part, ModelStructure structure) => structure.Model.Equations.States is var states
        && !part.DependsOn(Times(structure)) && !StateSwitches.Switches(part, states)
        && !Derivative.Jacobian([part], states)[0].Any(slope => slope.DependsOn(states));
}
