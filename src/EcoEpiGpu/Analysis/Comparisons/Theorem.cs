using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>
/// A condition under <c>[outputs]</c>, read as a theorem about the equilibrium in question: a state's name means its value there,
/// whether or not any start reaches it.
/// </summary>
internal sealed class Theorem
{
    private readonly Tape tape;
    private readonly int size;
    private readonly bool needsEquilibrium;
    private readonly bool needsPeriod;
    private readonly bool needsR0;

    private Theorem(Model model, string name, Expr condition)
    {
        var equations = model.Equations;
        (Name, size) = (name, model.States.Count);
        tape = new Tape([.. equations.States, .. equations.Measures, Equations.R0, .. equations.Axes], [condition]);
        needsR0 = condition.DependsOn(Equations.R0);
        needsEquilibrium = condition.DependsOn([.. equations.States, .. equations.Measures]);
        needsPeriod = condition.DependsOn(equations.Measures[3 * size]);
    }

    public string Name { get; }

    /// <summary>The model's conditions. One that no axis bears on has been folded to 0 or 1.</summary>
    public static Theorem[] Of(Model model) =>
    [
        .. model.File.Outputs.Names.Zip(model.Equations.WrittenOutputs)
            .Where(output => Vocabulary.IsCondition(output.Second) || output.Second == Expr.Zero || output.Second == Expr.One)
            .Where(output => !output.Second.DependsOn([Equations.Time, .. model.Equations.OutputDelays.Select(delay => delay.Variable)]))
            .Select(output => new Theorem(model, output.First, output.Second))
            .Where(theorem => !theorem.needsPeriod),
    ];

    /// <summary>At any of a cell's equilibria. Null where it speaks of an equilibrium, or of R0, and there is none.</summary>
    public bool? Holds(double[] point, IReadOnlyList<Equilibrium> equilibria, double? r0)
    {
        bool At(double[] x, double rate) => tape.Evaluate([.. x, .. x, .. x, .. x, double.NaN, rate, r0 ?? 0, .. point])[0] != 0;
        return needsR0 && r0 is null ? null
            : !needsEquilibrium ? At(new double[size], 0)
            : equilibria.Count == 0 ? null
            : equilibria.Any(equilibrium => At(equilibrium.State, equilibrium.Rate));
    }
}
