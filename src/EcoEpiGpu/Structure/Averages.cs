using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Structure;

/// <summary>The parts of a model's outputs that are averaged along an attractor, because the states' own means do not give them.</summary>
internal static class Averages
{
    /// <summary>
    /// Each largest formula of states, parameters and time, unless it is linear in the states. A comparison is no such formula: its sides
    /// are.
    /// </summary>
    public static Expr[] In(ModelStructure structure)
    {
        var equations = structure.Model.Equations;
        Expr[] outputs = equations.Outputs, core = ModelStructure.Pick(equations.States, structure.Core);
        Expr[] times = [Equations.Time, .. ModelStructure.Pick(equations.States, structure.Clocks)];
        var moving = Traversal.Dependents(outputs, [.. core, .. times]);
        var measured = Traversal.Dependents(
            outputs, [.. equations.Measures, Equations.R0, .. ModelStructure.Pick(equations.States, structure.Counters)]);
        bool IsLinear(Expr part) => !part.DependsOn(times) && !StateSwitches.Switches(part, core)
            && !Derivative.Jacobian([part], core)[0].Any(slope => slope.DependsOn(core));

        List<Expr> parts = [];
        var (open, seen) = (new Queue<Expr>(outputs), new HashSet<Expr>());
        while (open.TryDequeue(out var node))
        {
            if (!moving.Contains(node) || !seen.Add(node))
                continue;
            if (measured.Contains(node) || node.IsCondition || Vocabulary.IsCondition(node))
                Array.ForEach(node.Operands, open.Enqueue);
            else if (!IsLinear(node))
                parts.Add(node);
        }
        return [.. parts];
    }
}
