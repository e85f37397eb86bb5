using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu;

/// <summary>A place where an equilibrium or a cycle changes stability, or ends.</summary>
public sealed class BifurcationPoint
{
    private readonly Model model;
    private readonly Bifurcation found;

    internal BifurcationPoint(Model model, Bifurcation found) => (this.model, this.found) = (model, found);

    /// <summary>As the command spells it, such as <c>hopf</c>, <c>fold-of-cycles</c> or <c>bogdanov-takens</c>.</summary>
    public string Type => found.Type;

    /// <summary>In the order of <see cref="Model.Axes"/>.</summary>
    public IReadOnlyList<double> Values => found.Point;

    /// <summary>As in <see cref="Verdict.Survivors"/>.</summary>
    public string Survivors => found.Face.Survivors;

    /// <summary>The equilibrium, or each state's maximum over the cycle.</summary>
    public IReadOnlyDictionary<string, double> State => model.States.Zip(found.State).ToDictionary();

    /// <summary>Whether it borders something stable, so that the long run changes here.</summary>
    public bool InvolvesStable => found.InvolvesStable;

    /// <summary>Of the cycle; at a Hopf point, of the one that is born.</summary>
    public double? Period => found.Period;

    /// <summary>At a Hopf or Neimark-Sacker point, <c>supercritical</c>, <c>subcritical</c> or <c>degenerate</c>.</summary>
    public string? Criticality => found.Hopf?.Criticality;
}

/// <summary>The bifurcations of a model along its one axis, or in the plane of its two.</summary>
public sealed class BifurcationAnalysis
{
    private BifurcationAnalysis(
        Model model, IEnumerable<Bifurcation> points, IEnumerable<Bifurcation[]> curves, IEnumerable<string> warnings)
    {
        BifurcationPoint[] Public(IEnumerable<Bifurcation> some) => [.. some.Select(point => new BifurcationPoint(model, point))];
        (Points, Curves, Warnings) = (Public(points), [.. curves.Select(Public)], [.. warnings]);
    }

    /// <summary>On one axis, every bifurcation in order of value. On two, the points of codimension two.</summary>
    public IReadOnlyList<BifurcationPoint> Points { get; }

    /// <summary>On two axes, the points of each curve in order along it.</summary>
    public IReadOnlyList<IReadOnlyList<BifurcationPoint>> Curves { get; }

    /// <summary>What could not be followed.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Null for two axes.</summary>
    internal Diagram? Diagram { get; private init; }

    /// <summary>Null for one axis.</summary>
    internal BifurcationSet? Plane { get; private init; }

    /// <summary>Follows the equilibria and, unless told not to, simulates and follows the cycles.</summary>
    /// <exception cref="InputException">The model is forced, or has not one axis or two.</exception>
    public static BifurcationAnalysis Of(
        Model model, SweepOptions? options = null, bool equilibriaOnly = false, CancellationToken cancellation = default)
    {
        model = Analysed(model);
        options ??= new();
        var (threads, simulation) = (options.ThreadCount, equilibriaOnly ? null : options);
        if (model.Axes.Count == 1)
        {
            var diagram = Diagram.Of(model, simulation, cancellation);
            return new(model, diagram.Points, [], diagram.Warnings) { Diagram = diagram };
        }
        var plane = BifurcationSet.Of(model, threads, cancellation, simulation);
        return new(model, plane.Points, plane.Curves, plane.Warnings) { Plane = plane };
    }

    /// <summary>The <see cref="AnalysedModel"/>, if its axes suit.</summary>
    internal static Model Analysed(Model model)
    {
        model.Grid.RequireRegular("following bifurcations");
        return model.Axes.Count is 1 or 2 ? AnalysedModel.Of(model) : throw new InputException(model.Axes.Count == 0
            ? "there is no axis to follow. Give one or two, with `axis` or under [sweep]."
            : $"bifurcations are followed on one axis or two, and {model.Name} has {model.Axes.Count}: "
                + $"{string.Join(", ", model.Axes.Select(axis => axis.Name))}. Fix the others with `set`.");
    }
}
