using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models;

/// <summary>The white noises in a model's equations, which are linear in them.</summary>
internal sealed class Noise
{
    /// <summary>A moment that a risk names lasts this share of the run, on each side, so that a step can lie within it.</summary>
    private const double Moment = 1e-7;

    private readonly Expr[] axes, intensities, states;

    /// <param name="file">Of the model.</param>
    /// <param name="equations">With its rates, pulses and outputs bound.</param>
    /// <param name="problems">Is told of each noise that stands where it has no meaning.</param>
    public Noise(ModelFile file, Equations equations, Problems problems)
    {
        Expr[] all = [.. file.Wiener.Names.Select(VariableOf)], written = equations.Written;
        (axes, states) = (equations.Axes, equations.States);
        Variables = Array.FindAll(all, noise => written.Any(rate => rate.DependsOn(noise)));
        intensities = [.. Variables.SelectMany(noise => Derivative.Of(written, noise))];
        if (all.Length == 0)
            return;
        string NameIn(params Expr[] formulas) => file.Wiener.Names.First(name => formulas.Any(one => one.DependsOn(VariableOf(name))));
        foreach (var (equation, rate) in file.Equations.Zip(written))
        {
            if (FirstNonlinear(rate, all) is { } part)
            {
                problems.Add(
                    $"the equation of '{equation.Name}' is not linear in the noise '{NameIn(part)}'. "
                    + $"A noise can only be added, times any formula that has none, as in sigma*{equation.Name}*{NameIn(part)}.",
                    equation.Value.Location);
            }
        }
        foreach (var (output, value) in file.Outputs.Zip(equations.WrittenOutputs).Where(pair => pair.Second.DependsOn(all)))
            problems.Add(
                $"an output cannot hold the noise '{NameIn(value)}', which has no value at any one moment.", output.Value.Location);
        foreach (var (table, pulse) in file.Pulses.Zip(equations.Pulses))
        {
            if (pulse.After.Concat(pulse.Trigger).ToArray() is var formulas && formulas.Any(formula => formula.DependsOn(all)))
                problems.Add($"a pulse cannot hold the noise '{NameIn(formulas)}', which has no value at any one moment.", table.Location);
        }
        Risks = !file.Solver.Has("until") ? [] : [.. equations.WrittenOutputs.Distinct().Where(output =>
            Vocabulary.IsCondition(output) && output.DependsOn(equations.States)
                && !output.DependsOn([.. equations.Measures, Equations.R0]))];
    }

    /// <summary>Those that some equation has. A noise times exactly 0 is none.</summary>
    public Expr[] Variables { get; }

    /// <summary>Under <c>until</c>, the outputs that are conditions. Each gives the share of paths on which it ever held.</summary>
    public Expr[] Risks { get; } = [];

    /// <summary>The risks as the conditions that a path is watched for, in a run that ends at <paramref name="until"/>.</summary>
    public Expr[] Watched(double until) => Traversal.Rewrite([.. Risks.Select(Vocabulary.Condition)], (node, sides) =>
        node.Op == Op.Equal && node.DependsOn(Equations.Time) && !node.DependsOn(states) && Moment * until is var margin
            ? (sides[0] <= sides[1] + margin) & (sides[1] <= sides[0] + margin)
            : null);

    /// <summary>Whether the model is solved by paths.</summary>
    public bool IsPresent => Variables.Length > 0 || Risks.Length > 0;

    public static Expr VariableOf(string name) => Expr.Variable($"noise {name}");

    public Expr[] Without(params IReadOnlyList<Expr> formulas) => Variables.Length == 0 ? [.. formulas]
        : Traversal.Substitute(formulas, Variables, Functions.Vector(Variables.Length, _ => 0));

    /// <summary>Whether a cell has none, since all that multiplies them is 0 there.</summary>
    public bool VanishesAt(double[] point) =>
        Array.TrueForAll(Traversal.Substitute(intensities, axes, [.. point.Select(value => (Expr)value)]), factor => factor == Expr.Zero);

    private static Expr? FirstNonlinear(Expr rate, Expr[] noises)
    {
        var noisy = Traversal.Dependents([rate], noises);
        return Traversal.InOrder([rate]).Find(node => noisy.Contains(node) && node.Op switch
        {
            Op.Variable or Op.Add or Op.Subtract or Op.Negate or Op.Select => false,
            Op.Multiply => noisy.Contains(node.A) && noisy.Contains(node.B),
            Op.Divide => noisy.Contains(node.B),
            _ => true,
        });
    }
}
