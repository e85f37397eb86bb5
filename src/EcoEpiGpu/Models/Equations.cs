using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models;

/// <summary>
/// A model file's formulas as graphs. Parameters that are not swept are folded in, so the only variables left are the
/// states, their delays, time, the axes and the starts.
/// </summary>
internal sealed class Equations
{
    private readonly ModelFile file;
    private readonly ModelScopes scopes;

    public Equations(ModelFile file, Problems problems)
    {
        States = [.. file.Equations.Names.Select(Expr.Variable)];
        // No user's name holds a space, so these cannot collide with a state.
        Axes = [.. file.Sweep.Names.Select(name => Expr.Variable($"axis {name}"))];
        Starts = [.. file.Starts.Names.Select(name => Expr.Variable($"start {name}"))];
        Symbols = [.. file.Parameters.Names.Select(name => Expr.Variable($"parameter {name}"))];
        Measures = [.. Columns.Measures(file.Equations.Names).Select(name => Expr.Variable($"column {name}"))];

        Expr Try(Func<Expr> bind)
        {
            var bound = Expr.Zero;
            problems.Try(() => bound = bind());
            return bound;
        }

        Expr Finite(Scope scope, string name, Location at) => Try(() =>
            scope.Resolve(name, at) is var value && !double.IsFinite(value.Value)
                ? throw new InputException($"'{name}' comes to {Numbers.Exact(value.Value)}, not a finite number.", at)
                : value);

        (this.file, scopes, var delays) = (file, new ModelScopes(file, this), new DelayBinder(States));
        Scope parameters = scopes.Parameters, starts = scopes.Starts(), dynamics = scopes.Dynamics(parameters, delays.Bind, hasNoise: true);
        Parameters = [.. file.Parameters.Select(p => scopes.Infinity(p) is null
            ? Finite(parameters, p.Name, p.Location)
            : parameters.Resolve(p.Name, p.Location))];
        Initial = [.. file.Equations.Select(s => Finite(starts, s.Name, file.Initial.Find(s.Name)?.Location ?? s.Location))];
        foreach (var definition in file.Definitions)
            Try(() => dynamics.Resolve(definition.Name, definition.Location));
        Expr[] written = [.. file.Equations.Select(equation => Try(() => dynamics.Bind(equation.Value)))];
        Pulse Bind(PulseTable pulse)
        {
            Expr Time(Formula? given) => given is null ? 0 : Try(() => parameters.Bind(given));
            Expr every = Time(pulse.Every), offset = Time(pulse.Offset);
            Expr After(Formula change) => Dates.Exact(Try(() => dynamics.Bind(change)), every, States);
            Expr[] after = [.. States.Select(state => pulse.After.Find(state.Name) is { } change ? After(change.Value) : state)];
            if (pulse.When is not { } when)
                return new(every, offset, after);
            var condition = Vocabulary.Condition(Try(() => dynamics.Bind(when)));
            problems.Try(() => Triggers.RequireCrossing(condition, [.. States.Where((_, i) => written[i] != Expr.Zero)], when.Location));
            return new(every, offset, after) { Trigger = [condition] };
        }

        Written = AsSeen(written);
        (Rates, var generation) = file.TimeScale.Apportion(Written);
        Pulses = [.. generation.Select(after => new Pulse(1, 0, after)), .. file.Pulses.Select(Bind)];
        Initial = Triggers.Started(Initial, States, file.Pulses.Zip(Pulses));
        Delays = [.. delays.Found.Where(delay => Array.Exists(written, rate => rate.DependsOn(delay.Variable)))];
        WrittenOutputs = [.. file.Outputs.Select((output, i) => Try(() => scopes.BindOutput(i, dynamics)))];
        Noise = new Noise(file, this, problems);
        Kind = new ModelKind(file, Delays.Length > 0, Noise.IsPresent);
        if (Noise.IsPresent)
            problems.Try(() => Kind.Require(Ability.Noise, file.Wiener[0].Location));
        Expr[] inPulses = [.. Pulses.SelectMany(pulse => pulse.After.Concat(pulse.Trigger))];
        if (delays.Found.FirstOrDefault(delay => inPulses.Any(formula => formula.DependsOn(delay.Variable))) is { } inJump)
            problems.Try(() => Kind.Require(Ability.DelayInJump, inJump.At));
        else if (file.Pulses is [.., { When: { } trigger }])
            problems.Try(() => Kind.Require(Ability.Triggers, trigger.Location));
        if (States.Length + Delays.Length > Limits.States && Delays is [.., var last])
            problems.Add($"a model may have {Limits.States} states, counting each delayed one once for each of its delays.", last.At);
        var past = scopes.Past();
        History = [.. States.Select(state => file.History.Find(state.Name) is { } given ? Try(() => past.Bind(given.Value)) : null)];
        ForcingPeriod = file.Solver.Find("forcing_period") is { } period ? Try(() => parameters.Bind(period.Value)) : null;
        OutputDelays = [.. delays.Found.Where(delay => WrittenOutputs.Any(output => output.DependsOn(delay.Variable)))];
        Outputs = [.. WrittenOutputs.Select(InMap)];
        if (file.Infected is { Count: > 0 })
        {
            problems.ThrowIfAny();
            NewInfections = file.NewInfections.ToDictionary(entry => entry.Name, entry => Try(() => Named.Bind(entry.Value)));
        }

        if (Traversal.InOrder(Rates.Concat(Pulses.SelectMany(pulse => pulse.After))).Count > Limits.ModelSize)
            problems.Add($"the equations have more than {Numbers.Count(Limits.ModelSize)} operations.", file.Whole);
    }

    public static Expr Time { get; } = Expr.Variable("t");

    /// <summary>The map's column, as an output sees it.</summary>
    public static Expr R0 { get; } = Expr.Variable($"column {Columns.R0}");

    public Expr[] States { get; }

    /// <summary>A variable for each axis of the sweep.</summary>
    public Expr[] Axes { get; }

    /// <summary>A variable for each range under <c>[starts]</c>.</summary>
    public Expr[] Starts { get; }

    /// <summary>A variable for each of <see cref="Columns.Measures"/>.</summary>
    public Expr[] Measures { get; }

    /// <summary>In the file's order, over <see cref="Axes"/>.</summary>
    public Expr[] Parameters { get; }

    /// <summary>d(state)/dt, over <see cref="States"/>, <see cref="Delays"/>, <see cref="Time"/> and <see cref="Axes"/>.</summary>
    public Expr[] Rates { get; }

    /// <summary>The right sides of the equations, likewise: those rates, or the next generation.</summary>
    public Expr[] Written { get; }

    public ModelKind Kind { get; }

    /// <summary>Its variables are in the <see cref="Rates"/> too.</summary>
    public Noise Noise { get; }

    /// <summary>In the order in which they act when they coincide.</summary>
    public Pulse[] Pulses { get; }

    /// <summary>Those that are in the <see cref="Rates"/>. A delay of exactly 0 is none.</summary>
    public Delay[] Delays { get; }

    /// <summary>Each state before t = 0, over <see cref="Time"/> and <see cref="Axes"/>. Null if it is its start.</summary>
    public Expr?[] History { get; }

    /// <summary>A variable for each of <see cref="Parameters"/>.</summary>
    public Expr[] Symbols { get; }

    /// <summary>The equations over <see cref="Symbols"/>, as written but with no noise and no state delayed.</summary>
    public Expr[] NamedRates => field ??= [.. file.Equations.Select(equation => equation.Value).Select(Named.Bind)];

    /// <summary>As given under <c>[new_infections]</c>, likewise.</summary>
    public Dictionary<string, Expr> NewInfections { get; } = [];

    /// <summary>Over <see cref="Axes"/> and <see cref="Starts"/>.</summary>
    public Expr[] Initial { get; }

    /// <summary>Over <see cref="States"/>, <see cref="Measures"/>, <see cref="R0"/>, <see cref="Time"/> and <see cref="Axes"/>.</summary>
    public Expr[] Outputs { get; }

    /// <summary>The same, but one with a delay is over <see cref="OutputDelays"/> too. A map has no past, and so no value for it.</summary>
    public Expr[] WrittenOutputs { get; }

    public Delay[] OutputDelays { get; }

    /// <summary>As given under <c>[solver]</c>, over <see cref="Axes"/>.</summary>
    public Expr? ForcingPeriod { get; }

    // A scope is for one thread, so each use has its own.
    private Scope Named =>
        scopes.Dynamics(scopes.NamedParameters(), (formula, lag, _, _) => formula.Substitute(Time, Time - lag), hasNoise: false);

    /// <summary>
    /// What one of the <see cref="Pulses"/> leaves of each state, over <see cref="Symbols"/>; and what gives a part of that the t which the
    /// pulse sees. <paramref name="timed"/> writes any clocks as time.
    /// </summary>
    public (Expr[] After, Func<Expr[], Expr[]> Dated) NamedPulse(int k, Func<Expr[], Expr[]> timed) => Kind.Has(Feature.Generations)
        ? (NamedRates, AsSeen)
        : ([.. States.Select(state => file.Pulses[k].After.Find(state.Name) is { } change ? Named.Bind(change.Value) : state)],
            formulas => [Dates.Exact(timed(formulas)[0], Pulses[k].Every, States)]);

    /// <summary>Formulas of the equations, with t as <see cref="TimeScale.Seen"/>.</summary>
    public Expr[] AsSeen(Expr[] formulas) =>
        file.TimeScale.Seen(Time) is var seen && seen == Time ? formulas : Traversal.Substitute(formulas, [Time], [seen]);

    /// <summary>Of the equations as written, at rest, in a model with no axes. Empty if it changes with time.</summary>
    public double[][] JacobianAt(IEnumerable<double> state)
    {
        Expr[] slopes = [.. Derivative.Jacobian(AtRest(Written), States).SelectMany(row => row)];
        return Traversal.InOrder(slopes).Contains(Time) ? []
            : [.. new Tape(States, slopes).Evaluate([.. state]).Select(slope => slope + 0.0).Chunk(States.Length)];
    }

    /// <summary>Formulas of the equations as they are at rest, where the past is as the present.</summary>
    public Expr[] AtRest(Expr[] formulas) => Delays.Length == 0 ? formulas
        : Traversal.Substitute(formulas, [.. Delays.Select(delay => delay.Variable)], [.. Delays.Select(delay => States[delay.State])]);

    // if(x > 5, h, 0) has the graph of a condition where h is 1, but is averaged like any other number. The maximum hides that.
    private Expr InMap(Expr output, int k) => output.DependsOn(OutputDelays.Select(delay => delay.Variable)) ? double.NaN
        : Vocabulary.IsCondition(output) && output.DependsOn(States) && !file.Solver.Has("until") && !IsQuestion(file.Outputs[k].Value)
        ? Functions.Max(output, 0)
        : output;

    private bool IsQuestion(Formula formula) => formula.Parse() switch
    {
        Syntax.Name name => (file.Definitions.Find(name.Text) ?? file.Outputs.Find(name.Text)) is { } named && IsQuestion(named.Value),
        var syntax => syntax is Syntax.Unary { Operator: "not" } or Syntax.Binary { Operator: not ("+" or "-" or "*" or "/" or "^") },
    };
}
