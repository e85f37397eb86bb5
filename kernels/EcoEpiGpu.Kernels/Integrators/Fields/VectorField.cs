using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>A model, ready to integrate.</summary>
/// <param name="Kinds">The coordinate of each state.</param>
/// <param name="Parameters">The variables that differ from one trajectory to the next.</param>
/// <param name="Natural">The equations in the user's own states.</param>
/// <param name="Charted">The equations in the coordinates.</param>
/// <param name="Denominators">Over the coordinates: divisors that vanish with the species, as in x/(x + y).</param>
/// <param name="HasThresholds">Whether the equations switch branch somewhere in the state space.</param>
internal sealed record VectorField(
    StateKind[] Kinds, Expr[] Parameters, OdeSystem Natural, OdeSystem Charted, Expr[] Denominators, bool HasThresholds)
{
    /// <summary>The logarithm of a species that was never there. No step changes so large a number.</summary>
    public const double AbsentLog = -1e37;

    /// <summary>A logarithm above this belongs to a species that is present, however scarce.</summary>
    public const double PresentLog = AbsentLog / 10;

    /// <summary>An absorbing species that decays without reaching zero waits here, clear of the denormal range.</summary>
    public const double Trace = 1e-250;

    /// <summary>
    /// Over the coordinates: conditions that stop a trajectory, with <see cref="Programs.Status.Event"/> plus their index.
    /// </summary>
    public Expr[] Events { get; init; } = [];

    /// <summary>Over the coordinates: quantities whose integrals are kept after those of the states.</summary>
    public Expr[] Integrands { get; init; } = [];

    /// <summary>
    /// The parts of a step over which Simpson's rule is applied to them. Steps are not chosen to suit an integrand that jumps.
    /// </summary>
    public int Panels { get; init; } = 1;

    /// <summary>For each total that the equations conserve, the weight of each state, over the parameters.</summary>
    public Expr[][] Totals { get; init; } = [];

    /// <summary>Over the states: other sums that stay 0, such as what a hidden species and the rest exceed their total by.</summary>
    public Expr[] Constraints { get; init; } = [];

    /// <summary>The states that only follow a sum of others, by one of those.</summary>
    public int[] Followers { get; init; } = [];

    /// <summary>In the order in which they act when they coincide: first the <see cref="Timed"/>, and then those with a trigger.</summary>
    public Jump[] Jumps { get; init; } = [];

    public Jump[] Timed => Array.FindAll(Jumps, jump => jump.Trigger is null);

    public Trigger[] Triggers => [.. Jumps.Select(jump => jump.Trigger).OfType<Trigger>()];

    /// <summary>Over the states: those that the triggers are made of.</summary>
    public Expr[] Comparisons { get; init; } = [];

    /// <summary>
    /// The last of the states. In the coordinates their rates are 0. In the user's states each is its source less itself, so that a root of
    /// those equations is an equilibrium.
    /// </summary>
    public DelayedState[] Delayed { get; init; } = [];

    /// <summary>
    /// Null unless the equations have noise. <see cref="Natural"/> and <see cref="Charted"/> are then what is left without it.
    /// </summary>
    public Diffusion? Noise { get; init; }

    /// <summary>Whether some sum of the states is conserved together with what is under way in a delay.</summary>
    public bool HasDelayedTotal { get; init; }

    /// <summary>Whether a state may wait at zero, and begin to move when steps are already long.</summary>
    public bool MayBeginLate { get; init; }

    public bool HasDelays => Delayed.Length > 0;

    /// <summary>The states that a history holds.</summary>
    public int[] Remembered => [.. Delayed.Select(delayed => delayed.Source).Distinct()];

    public Expr[] Lags => [.. Delayed.Select(delayed => delayed.Lag).Distinct()];

    public Expr LongestLag => Functions.Largest(Lags);

    /// <summary>The number of states that are not <see cref="Delayed"/>.</summary>
    public int Present => Size - Delayed.Length;

    /// <summary>Whether there is one jump, every 1, and no flow.</summary>
    public bool IsDiscrete { get; init; }

    public bool IsConstrained => Constraints.Length > 0;

    /// <summary>Whether every attractor has a direction in which it neither attracts nor repels.</summary>
    public bool HasNeutralDirection => Totals.Length > 0 || IsConstrained || HasDelayedTotal;

    public int Size => Kinds.Length;

    /// <summary>One part of a direction with no symmetry.</summary>
    public static double FirstDirection(int i) => Math.Sin(1 + (2.4 * i));

    /// <summary>The state of which one is the past, or else itself.</summary>
    public int SourceOf(int i) => i < Present ? i : Delayed[i - Present].Source;

    public bool IsSpecies(int i) => Kinds[i] != StateKind.Free;

    /// <summary>The change in a coordinate that counts as large.</summary>
    public double TypicalSize(int i, double peak) => Kinds[i] == StateKind.Logarithmic || peak == 0 ? 1 : peak;

    /// <summary>Whether a species is at exactly zero, rather than scarce.</summary>
    public bool IsAbsent(int i, double coordinate) =>
        Kinds[i] == StateKind.Logarithmic ? coordinate < PresentLog : IsSpecies(i) && coordinate <= 0;

    /// <summary>A displacement with no symmetry, and none towards a species that is not there.</summary>
    public double[] FirstTangent(double[] y, double[] peak) => [.. y.Select((coordinate, i) => FirstTangent(i, coordinate, peak[i]))];

    public double FirstTangent(int i, double coordinate, double peak) =>
        IsAbsent(i, coordinate) ? 0 : FirstDirection(i) * TypicalSize(i, peak);

    /// <summary>A jump as a system whose rates are the new coordinates, so that it has a tangent in the same way.</summary>
    public OdeSystem MapOf(Jump jump) => new(Charted.States, Charted.Time, jump.After);

    /// <summary>
    /// The same with a tangent v, for a neighbour that jumps later by δ: v⁺ = J(v + f⁻δ) + (∂R/∂t - f⁺)δ, where R is the jump and J its
    /// Jacobian. At a crossing of height g, δ = -∇g·v/ġ, and this is the saltation matrix (Aizerman and Gantmacher, 1958).
    /// </summary>
    public OdeSystem WithTangent(Jump jump, Expr lateness)
    {
        var map = MapOf(jump).WithTangent();
        if (lateness == Expr.Zero)
            return map;
        var after = Charted.RatesAt(jump.After, Charted.Time);
        var tangent = Functions.Vector(Size, i => map.Rates[Size + i] + (lateness * (Charted.RateOf(jump.After[i]) - after[i])));
        return new(map.States, map.Time, [.. jump.After, .. tangent]);
    }

    /// <summary>Of the coordinates, with each jump spread over the time until its next, given how often each trigger fires.</summary>
    public Expr[] MeanRates(Expr[] frequencies) => Functions.Vector(Size, i => Charted.Rates[i] + Functions.Sum(Jumps.Select((jump, k) =>
        jump.Trigger is null ? Displacement(jump, i) / jump.Every : Spread(Displacement(jump, i), frequencies[k - Timed.Length]))));

    /// <summary>Whether no trigger's threshold lies between two points, given as the states' own values.</summary>
    public Expr AreOnOneSide(Expr[] one, Expr[] other, Expr time) =>
        Functions.All(Natural.At(Comparisons, one, time).Zip(Natural.At(Comparisons, other, time), (a, b) => (a & b) | (!a & !b)));

    /// <summary>A state's own value from its coordinate.</summary>
    public Expr ValueOf(int i, Expr coordinate) => Kinds[i] == StateKind.Logarithmic ? Functions.Population(coordinate) : coordinate;

    /// <summary>What a coordinate's peak and limit are of: a logarithm as it is, and a state of either sign by its size.</summary>
    public Expr Magnitude(int i, Expr coordinate) => IsSpecies(i) ? coordinate : Functions.Abs(coordinate);

    // A jump that never comes may have no value here.
    private static Expr Spread(Expr displacement, Expr frequency) => Functions.Select(frequency > 0, displacement * frequency, 0);

    private Expr Displacement(Jump jump, int i) => jump.After[i] == Charted.States[i] ? 0 : jump.After[i] - Charted.States[i];
}
