using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>A model's vector field, with what the host needs to evaluate it and to move between states and coordinates.</summary>
internal sealed class ModelDynamics
{
    /// <summary>
    /// The factor on the default tolerance where a total is conserved. Steps keep it only to their tolerance, and nothing pulls it
    /// back, so its drift in a return must stay below what the cycle test calls noise.
    /// </summary>
    private const double Tightening = 0.01;

    /// <summary>The factor on it while an attractor is being sought, unless a total is conserved.</summary>
    private const double Loosening = 100;

    private readonly Lazy<Tape> naturalRates;
    private readonly Lazy<Tape> naturalJacobian;
    private readonly Lazy<Tape> chartedRates;
    private readonly Lazy<Tape> meanRates;
    private readonly Lazy<Tape> excesses;
    private readonly Lazy<Tape> poles;
    private readonly Lazy<Tape> lags;
    private readonly Lazy<ModelPrograms> programs;
    private readonly StartCoordinates starting;
    private readonly FieldBuilder builder;
    private readonly Event[] events;
    private readonly bool[] isConstant;

    /// <param name="model">The equations.</param>
    /// <param name="assumed">Of the trajectories that it is for.</param>
    /// <param name="purpose">What they are integrated for.</param>
    /// <param name="mostSteps">A budget for each trajectory, if it is to be below the solver's.</param>
    /// <param name="rewriting">How far the equations may be rearranged.</param>
    public ModelDynamics(
        Model model, Assumptions assumed, Purpose purpose, double mostSteps = double.PositiveInfinity, Rewriting? rewriting = null)
    {
        (Model, Structure, Assumed, Rewriting) = (model, model.Structure, assumed, rewriting ?? Rewriting.Full);
        Ode = new Reduction(Structure, Rewriting.HasLogarithms ? assumed : assumed.WithoutDifferences(), purpose).Build();
        builder = new FieldBuilder(Ode, model.Solver.FixedStep is not null, Rewriting);
        (Field, events) = builder.Build();
        Forcing = new Forcing(Ode, model.Equations.ForcingPeriod);
        programs = new(() => new ModelPrograms(this));
        bool tightens = !model.File.Solver.Has("rtol") && (Constraints.Length > 0 || Ode.HasMixingTotal);
        var solver = model.Solver;
        Limits = new IntegrationInterval([], [], [])
        {
            Method = solver.FixedStep is null ? Method.DormandPrince : Method.RungeKutta4,
            Tolerance = solver.Tolerance * (tightens ? Tightening : 1),
            MaxStep = solver.FixedStep ?? solver.MaxStep,
            Duration = solver.Until ?? solver.MaxTime,
            StepLimit = Math.Min(solver.MaxSteps, mostSteps),
        };
        SearchTolerance = Limits.Tolerance * (model.File.Solver.Has("rtol") || Field.HasNeutralDirection ? 1 : Loosening);
        naturalRates = new(() => TapeOf(Field.Natural, Field.Natural.Rates));
        naturalJacobian = new(() => TapeOf(Field.Natural, [.. Field.Natural.Jacobian.SelectMany(row => row)]));
        starting = new StartCoordinates(Ode, Field, new(() => TapeOf(Field.Natural, builder.Seeding())));
        chartedRates = new(() => TapeOf(Field.Charted, Field.Charted.Rates));
        lags = new(() => new Tape(Field.Parameters, Field.Lags));
        LagOf = Array.ConvertAll(Field.Delayed, delayed => Array.IndexOf(Field.Lags, delayed.Lag));
        poles = new(() => TapeOf(Field.Charted, Field.Events));
        excesses = new(() => TapeOf(Field.Natural, [.. Constraints.Select(sum => sum.Sum(Ode.States) - sum.Total)
            .SelectMany(excess => Derivative.Jacobian([excess], Ode.States)[0].Append(excess))]));

        (Jumps, Triggers) = (new JumpTapes(Field), new TriggerTapes(Field));
        var frequencies = Functions.Vector(Field.Triggers.Length, k => Expr.Variable($"frequency {k}"));
        meanRates = new(() =>
            new([.. Field.Charted.States, Field.Charted.Time, .. Field.Parameters, .. frequencies], Field.MeanRates(frequencies)));
        Expr[][] changes = [Field.Natural.Rates, .. Ode.Changes.Skip(1).Select(added => added[..Size])];
        isConstant = [.. Enumerable.Range(0, Size).Select(i => Array.TrueForAll(changes, change => change[i] == Expr.Zero))];
        var used = Traversal.InOrder(changes.SelectMany(change => change).Concat(Ode.Triggers)).ToHashSet();
        IsPassive = [.. Field.Natural.States.Select((state, i) => !used.Contains(state) && !IsTotal(i))];
        var quotients = Field.Denominators.Length == 0 ? []
            : Traversal.InOrder(Field.Charted.Rates).FindAll(node => node.Op == Op.Divide && Field.Denominators.Contains(node.B));
        var inRatios = Traversal.InOrder(quotients.Concat(Field.Denominators)).ToHashSet();
        IsInRatio = [.. Field.Charted.States.Select(inRatios.Contains)];
    }

    public Model Model { get; }

    public ModelStructure Structure { get; }

    public Assumptions Assumed { get; }

    public Rewriting Rewriting { get; }

    /// <summary>What the field is made from. Its states, and so the field's, are not always the model's.</summary>
    public OdeModel Ode { get; }

    public ModelPrograms Programs => programs.Value;

    public VectorField Field { get; }

    public Forcing Forcing { get; }

    public JumpTapes Jumps { get; }

    public TriggerTapes Triggers { get; }

    /// <summary>For each delayed state, the place of its lag among the field's.</summary>
    public int[] LagOf { get; }

    /// <summary>For a trajectory that is still far from its attractor, or that chaos has already taken far from the true one.</summary>
    public double SearchTolerance { get; }

    /// <summary>The method, the tolerance and the limits with which every trajectory begins. It has no origin.</summary>
    public IntegrationInterval Limits { get; }

    public int Size => Field.Size;

    /// <summary>Each adds a neutral direction that is not the model's own.</summary>
    public Constraint[] Constraints => Ode.Constraints;

    /// <summary>For each state, whether no rate depends on it, as with the dead of an epidemic.</summary>
    public bool[] IsPassive { get; }

    /// <summary>For each state, whether it is part of a quotient whose denominator vanishes with the species.</summary>
    public bool[] IsInRatio { get; }

    public static Season SeasonOfLastCell(Model model)
    {
        double[] point = model.Grid.PointOf(model.Grid.Cells - 1), start = model.InitialAt(point);
        var dynamics = new ModelDynamics(model, model.Structure.AssumptionsAt(point, start, null), Purpose.Verdicts);
        return dynamics.Forcing.At(dynamics.Launch(point, start).Parameters);
    }

    /// <summary>The equations in the states themselves, for fixed steps to a fixed time.</summary>
    public OdeSystem Plain() => builder.Plain();

    /// <summary>Of a formula for each of the model's states, those of the kept ones, with a clock that is not kept read as time.</summary>
    public Expr[] AsWritten(Expr[] formulas) =>
        ModelStructure.Pick(Structure.Clocks.All(Ode.Kept.Contains) ? formulas : Structure.WithoutClocks(formulas), Ode.Kept);

    public bool IsLogarithmic(int i) => Field.Kinds[i] == StateKind.Logarithmic;

    /// <summary>Whether a state only follows the sum of others.</summary>
    public bool IsTotal(int i) => Constraints.Any(constraint => constraint.Total == Ode.States[i]);

    /// <summary>Whether a conserved total bounds a state.</summary>
    public bool IsCompartment(int i) => Ode.Totals.IsCompartment(Ode.States[i]);

    /// <summary>Whether a state never changes, and so is a parameter in all but name.</summary>
    public bool IsConstant(int i) => isConstant[i];

    /// <summary>Whether a species is at exactly zero, rather than scarce.</summary>
    public bool IsAbsent(int i, double coordinate) => Field.IsAbsent(i, coordinate);

    public double ValueOf(int i, double coordinate) => IsLogarithmic(i) ? Math.Exp(coordinate) : coordinate;

    public double[] ValuesOf(double[] y) => [.. y.Select((coordinate, i) => ValueOf(i, coordinate))];

    /// <summary>The values of the states, without the hidden ones.</summary>
    public double[] StateOf(double[] y) => ValuesOf(y[..Ode.Kept.Length]);

    /// <summary>The value of each of the field's lags.</summary>
    public double[] LagsAt(double[] parameters) => lags.Value.Evaluate(parameters);

    /// <summary>Numbers for the states that are not delayed, and then for each delayed one its source's.</summary>
    public double[] WithPast(double[] present) => [.. present, .. Field.Delayed.Select(delayed => present[delayed.Source])];

    /// <summary>The change in a coordinate that counts as large.</summary>
    public double TypicalSize(int i, double peak) => Field.TypicalSize(i, peak);

    public double[] NaturalRates(double[] x, double[] point) => naturalRates.Value.Evaluate([.. x, 0, .. point]);

    /// <summary>Row by row.</summary>
    public double[] NaturalJacobian(double[] x, double[] point) => naturalJacobian.Value.Evaluate([.. x, 0, .. point]);

    public double[] ChartedRates(double[] y, double[] point, double t = 0) => chartedRates.Value.Evaluate([.. y, t, .. point]);

    /// <summary>As <see cref="VectorField.MeanRates"/>.</summary>
    public double[] MeanRates(double[] y, double[] point, double t, double[] frequencies) =>
        meanRates.Value.Evaluate([.. y, t, .. point, .. frequencies]);

    public Tape TapeOf(OdeSystem system, Expr[] outputs) => new([.. system.States, system.Time, .. Field.Parameters], outputs);

    /// <summary>For each constraint, its weight on each state, and then by how much the state exceeds it.</summary>
    public double[][] Excesses(double[] x, double[] point) =>
        Constraints.Length == 0 ? [] : [.. excesses.Value.Evaluate([.. x, 0, .. point]).Chunk(Size + 1)];

    public Event? EventOf(Status status) => status >= Status.Event ? events[status - Status.Event] : null;

    /// <summary>The coordinates, without any species whose rate divides by one that is at zero.</summary>
    public double[] WithoutOrphans(double[] y, double[] parameters)
    {
        while (Array.Exists(events, happening => happening.Kind == EventKind.Pole)
            && poles.Value.Evaluate([.. y, 0, .. parameters]) is var holds
            && events.Where((happening, k) => happening.Kind == EventKind.Pole && holds[k] != 0).FirstOrDefault() is { } pole)
        {
            y = [.. y.Select((value, i) => Ode.States[i] == pole.State ? 0 : value)];
        }
        return y;
    }

    /// <summary>A whole trajectory, within the solver's limits, from the model's states at a point of the sweep.</summary>
    public IntegrationInterval Launch(ReadOnlySpan<double> point, ReadOnlySpan<double> start)
    {
        var interval = Limits with { Parameters = new double[Ode.Parameters.Length], Y = new double[Size], Peak = new double[Size] };
        Launch(point, start, interval.Parameters, interval.Y, interval.Peak);
        return interval;
    }

    /// <summary>The same, as the field's parameters, the coordinates and their peaks.</summary>
    public void Launch(ReadOnlySpan<double> point, ReadOnlySpan<double> start, Span<double> parameters, Span<double> y, Span<double> peak)
    {
        int[] phased = Structure.Phased, kept = Ode.Kept;
        for (int k = 0; k < parameters.Length; k++)
            parameters[k] = k < point.Length ? point[k] : k - point.Length < phased.Length ? start[phased[k - point.Length]] : 0;
        for (int i = 0; i < kept.Length; i++)
            y[i] = start[kept[i]];
        starting.Chart(parameters, y, peak);
    }

    /// <summary>A trajectory from the values of the field's own parameters and of the states that it keeps.</summary>
    public IntegrationInterval Resume(double[] parameters, double[] state)
    {
        var interval = Limits with { Parameters = parameters, Y = [.. state, .. new double[Ode.Hidden.Length]], Peak = new double[Size] };
        starting.Chart(parameters, interval.Y, interval.Peak);
        return interval;
    }
}
