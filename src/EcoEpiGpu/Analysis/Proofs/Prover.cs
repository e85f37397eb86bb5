using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Verification;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>A verified function, with the equations that give its coordinates their meaning.</summary>
internal sealed record Certificate(WrittenField Field, LyapunovFunction Function);

/// <summary>Tries to prove equilibria of one model globally stable. Safe to share between threads.</summary>
internal sealed class Prover(StateSpace space)
{
    private const string NoneFound = "no Lyapunov function was found. That does not say that the equilibrium is not globally stable.";

    /// <summary>Why no cell of a model can be proved. Null if some may be.</summary>
    public static string? Obstacle(Model model)
    {
        if (model.Kind.WhyNot(Ability.Proofs) is { } why)
            return why;
        if (model.Structure.Core.Any(i => model.Structure.Rates[i].DependsOn(Models.Equations.Time)))
            return "a proof needs equations that do not depend on time, and these are forced.";
        try
        {
            var space = new StateSpace(new Balance(model));
            double[] point = model.Structure.Domain.GenericPoint();
            _ = new WrittenField(space.Balance.Model.File, point, Simplices.At(space, point, space.Balance.Model.InitialAt(point)).First());
            return null;
        }
        catch (UnprovableException e)
        {
            return e.Message;
        }
    }

    /// <summary>A certificate, or else why there is none.</summary>
    public (Certificate? Certificate, string? Reason) Prove(double[] point, double[] equilibrium, CancellationToken cancellation)
    {
        try
        {
            if (equilibrium.Any(x => x < 0))
                return (null, "a proof covers positive states, and this equilibrium has a negative one.");

            // A total gives a choice of coordinates, and a function that is simple in one may need a high degree in another.
            var attempts = from simplices in Simplices.At(space, point, equilibrium)
                           let search = Search(point, equilibrium, simplices, cancellation)
                           from family in search.Families().Index()
                           orderby family.Index
                           select search.In(family.Item) is { } function ? new Certificate(search.Field, function) : null;
            return attempts.FirstOrDefault(found => found is not null) is { } certificate ? (certificate, null) : (null, NoneFound);
        }
        catch (UnprovableException e)
        {
            return (null, e.Message);
        }
    }

    private LyapunovSearch Search(double[] point, double[] equilibrium, Simplex[] simplices, CancellationToken cancellation)
    {
        var field = new WrittenField(space.Balance.Model.File, point, simplices);
        double Pivot(Simplex? simplex) => simplex is null ? 1
            : simplex.Pivot is { } pivot ? equilibrium[pivot]
            : simplex.Total.ToDouble() - simplex.States.Sum(i => simplex.Weights[i].ToDouble() * equilibrium[i]);

        // What is absent has no size of its own. It is measured against the largest state, in a round number.
        double scale = Math.Pow(10, Math.Round(Math.Log10(equilibrium.Max() > 0 ? equilibrium.Max() : space.Balance.Scales.Max())));
        double[] centre = [.. field.States.Select(i =>
            equilibrium[i] > 0 ? equilibrium[i] / Pivot(field.SimplexOf(i)) : field.SimplexOf(i) is null ? scale : 1)];
        return new(field, centre, [.. field.States.Select(i => equilibrium[i] == 0)], cancellation);
    }
}
