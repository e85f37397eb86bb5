using EcoEpiGpu.Equilibria;
using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Models;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Dynamics;

/// <summary>A model's vector field, with what the host needs to evaluate it and to move between states and coordinates.</summary>
internal sealed class ModelDynamics
{
    /// <summary>A species that starts at zero and is fed gets what it would gain in this share of the fastest time scale.</summary>
    private const double SeedTime = 1e-9;

    private readonly Lazy<Tape> naturalRates;
    private readonly Lazy<Tape> naturalJacobian;
    private readonly Lazy<Tape> chartedRates;
    private readonly Lazy<double[][]> laws;
    private readonly double tolerance;

    /// <summary>In the model's own states.</summary>
    public ModelDynamics(Model model)
        : this(model, model)
    {
    }

    private ModelDynamics(Model model, Model integrated)
    {
        (Model, Integrated) = (model, integrated);
        Field = FieldBuilder.Build(Integrated);
        Forcing = new Forcing(model);
        bool tightens = !model.File.Solver.Has("rtol") && (Constraints.Length > 0 || Conservation.HasTotal(model));
        tolerance = model.Solver.Tolerance * (tightens ? Conservation.Tightening : 1);
        laws = new(() => ConservationLaws.Of(model));
        Verdicts = new VerdictMaker(model, Field.Kinds);
        naturalRates = new(() => TapeOf(Field.Natural, Field.Natural.Rates));
        naturalJacobian = new(() => TapeOf(Field.Natural, [.. Field.Natural.Jacobian.SelectMany(row => row)]));
        chartedRates = new(() => TapeOf(Field.Charted, Field.Charted.Rates));
        var used = Traversal.InOrder(Field.Natural.Rates).ToHashSet();
        IsCounter = [.. Field.Natural.States.Select((state, i) => !used.Contains(state) && !IsTotal(i))];
        IsInDenominator = [.. Field.Charted.States.Select(state => Field.Denominators.Any(divisor => divisor.DependsOn(state)))];
    }

    public Model Model { get; }

    /// <summary>The model that the field is made from. It may have more states, which come last.</summary>
    public Model Integrated { get; }

    public VectorField Field { get; }

    public Forcing Forcing { get; }

    public VerdictMaker Verdicts { get; }

    public int Size => Field.Size;

    /// <summary>The weights of each conserved total.</summary>
    public double[][] Laws => laws.Value;

    /// <summary>Each adds a neutral direction that is not the model's own.</summary>
    public Constraint[] Constraints => Integrated.Equations.Constraints;

    /// <summary>For each state, whether no rate depends on it, as with cumulative cases.</summary>
    public bool[] IsCounter { get; }

    /// <summary>For each state, whether it is part of a denominator that vanishes with the species.</summary>
    public bool[] IsInDenominator { get; }

    /// <summary>With any <see cref="Complements"/> as further states.</summary>
    public static ModelDynamics WithComplements(Model model) => new(model, Complements.Add(model));

    public bool IsLogarithmic(int i) => Field.Kinds[i] == StateKind.Logarithmic;

    /// <summary>Whether a state only follows the sum of others.</summary>
    public bool IsTotal(int i) => Constraints.Any(constraint => constraint.Total == i);

    /// <summary>Whether a state has the rate 0, and so is a parameter in all but name.</summary>
    public bool IsConstant(int i) => Field.Natural.Rates[i] == Expr.Zero;

    /// <summary>Whether a species is at exactly zero, rather than scarce.</summary>
    public bool IsAbsent(int i, double coordinate) =>
        IsLogarithmic(i) ? coordinate < VectorField.PresentLog : Field.IsSpecies(i) && coordinate <= 0;

    public double ValueOf(int i, double coordinate) => IsLogarithmic(i) ? Math.Exp(coordinate) : coordinate;

    public double[] ValuesOf(double[] y) => [.. y.Select((coordinate, i) => ValueOf(i, coordinate))];

    /// <summary>The values of the model's own states.</summary>
    public double[] StateOf(double[] y) => ValuesOf(y[..Model.States.Count]);

    /// <summary>The change in a coordinate that counts as large.</summary>
    public double Yardstick(int i, double peak) => IsLogarithmic(i) || peak == 0 ? 1 : peak;

    public double[] NaturalRates(double[] x, double[] point) => naturalRates.Value.Evaluate([.. x, 0, .. point]);

    /// <summary>Row by row.</summary>
    public double[] NaturalJacobian(double[] x, double[] point) => naturalJacobian.Value.Evaluate([.. x, 0, .. point]);

    public double[] ChartedRates(double[] y, double[] point, double t = 0) => chartedRates.Value.Evaluate([.. y, t, .. point]);

    public Tape TapeOf(OdeSystem system, Expr[] outputs) => new([.. system.States, system.Time, .. Field.Parameters], outputs);

    /// <summary>The verdict on a trajectory at those coordinates, one of whose states runs away.</summary>
    public Verdict Unbounded(int state, double[] y) =>
        new(Regime.Unbounded) { Evidence = new Evidence { Runaway = (state, ValueOf(state, y[state]) < 0, IsCounter[state]) } };

    /// <summary>The whole of a trajectory's journey, within the solver's limits, from a starting state at a point of the sweep.</summary>
    public Leg Launch(double[] point, double[] start)
    {
        foreach (var constraint in Constraints)
            start = constraint.Parts[^1] < start.Length ? start : [.. start, Math.Max(0, -constraint.Excess([.. start, 0]))];
        double[] y = Seed(point, start), peak = new double[Size];
        for (int i = 0; i < Size; i++)
        {
            y[i] = !IsLogarithmic(i) ? y[i] : y[i] == 0 ? VectorField.AbsentLog : Math.Log(y[i]);
            peak[i] = IsLogarithmic(i) ? y[i] : Math.Abs(y[i]);
        }
        var solver = Model.Solver;
        return new Leg(point, y, peak)
        {
            Method = solver.FixedStep is null ? Method.DormandPrince : Method.RungeKutta4,
            Tolerance = tolerance,
            MaxStep = solver.FixedStep ?? solver.MaxStep,
            Duration = solver.Until ?? solver.MaxTime,
            StepLimit = solver.MaxSteps,
        };
    }

    // Zero has no logarithm. A few tiny Euler steps give a value to each species that is fed, even at the end of a chain.
    private double[] Seed(double[] point, double[] start)
    {
        double[] x = [.. start];
        bool Waits(int i) => x[i] == 0 && IsLogarithmic(i);
        if (!start.Contains(0) || !Enumerable.Range(0, Size).Any(Waits))
            return x;

        double[] rates = NaturalRates(x, point), jacobian = NaturalJacobian(x, point);
        double pace = Enumerable.Range(0, Size).SelectMany(i => new[] { rates[i] / x[i], jacobian[(i * Size) + i] })
            .Select(Math.Abs).Where(double.IsFinite).DefaultIfEmpty().Max();
        double h = SeedTime / (pace > 0 ? pace : 1);
        for (int step = 1; step <= Size && Enumerable.Range(0, Size).Any(Waits); step++)
        {
            rates = naturalRates.Value.Evaluate([.. x, step * h, .. point]);
            for (int i = 0; i < Size; i++)
                x[i] += start[i] == 0 && (rates[i] > 0 || !Field.IsSpecies(i)) ? h * rates[i] : 0;
        }
        return x;
    }
}
