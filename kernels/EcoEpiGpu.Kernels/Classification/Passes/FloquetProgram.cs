using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>
/// Measures the leading non-trivial Floquet exponent of a known, unforced cycle. The tangent is kept across the flow at every step, so no
/// contraction is too strong to be seen beside the trivial multiplier of 1.
/// </summary>
internal sealed class FloquetProgram
{
    private const int StepsPerRound = 16;

    /// <summary>Enough for two digits of the exponent, unless a period changes the tangent by under <see cref="Weak"/> e-folds.</summary>
    private const double RoughTolerance = 1e-3, FineTolerance = 1e-8;

    /// <summary>The fast rates of a stiff cycle magnify an error in the state into one in the direction of the flow.</summary>
    private const double StiffTolerance = 3e-6;
    private const double Weak = 0.5;

    /// <summary>The share of a period in which the tangent first finds its direction.</summary>
    private const double WarmUp = 0.25;

    /// <summary>The share by which the exponent may be off, and the e-folds in a period below which it is neutral.</summary>
    private const double Accuracy = 0.02, Neutral = 1e-6;

    /// <summary>
    /// The modes of a strongly contracting cycle can be nearly parallel, and then a mix of them hardly turns. Past <see cref="Strong"/>
    /// e-folds, the angle by which a tangent may turn in a period grows only by this for each.
    /// </summary>
    private const double AnglePerFold = 1e-3, Strong = 4;

    /// <summary>If it has not settled in this many periods, the mean of the later half serves.</summary>
    private const double MostPeriods = 32;

    /// <summary>
    /// Per step: a contraction at which an implicit step is no longer held to the tangent, and one that it cannot follow.
    /// </summary>
    private const double Plunging = 0.2, Unresolved = 1.5;

    private readonly Orbit orbit;
    private readonly Expr[] followed;
    private readonly TrajectoryInputs from;
    private readonly Range weightPlaces;
    private readonly int periodPlace;
    private readonly (int Status, int Steps, int Exponent) results;

    public FloquetProgram(VectorField field, Method method)
    {
        var (slots, inputs, outputs) = (new Slots(), new Layout(), new Layout());
        var slack = slots.Add("tangent slack");
        orbit = new Orbit(slots, field, Precision.Double, tangent: true) { TangentSlack = slack };
        followed = slots.Add("followed", field.Size);
        Expr period = slots.Add("period"), exponent = slots.Add("exponent");
        var flow = Flow.Of(slots, orbit, method);
        (from, weightPlaces, periodPlace) = (new(inputs, orbit), inputs.Add(followed), inputs.Add(period));
        results = (outputs.Add(Slots.Status), outputs.Add(orbit.Steps), outputs.Add(exponent));

        var begin = flow.Begin(new());
        var start = slots.Add("start", field.Size);
        begin.Set([slack, orbit.EndTime, .. start], [Thresholds.TangentSlack, WarmUp * period, .. orbit.Y[..Size]]);
        var advance = flow.Advance(new(), StepsPerRound, Status.Crossed, Status.Crossed);
        KeepAcross(advance);
        if (method == Method.Rosenbrock)
            FollowPlunges(advance, slots.Add("contraction"), slack);

        var jumps = flow.Jumps(new());
        Array.ForEach(jumps, KeepAcross);
        Phase[] round = [begin, advance, .. jumps, Judge(slots, period, exponent, start)];
        Program = new KernelProgram(slots, round, inputs.Slots, outputs.Slots, Precision.Double) { Name = "Floquet pass" };
    }

    public KernelProgram Program { get; }

    private int Size => orbit.Size;

    /// <summary>Writes the inputs for a point on the cycle. Dying species are left out.</summary>
    public void Write(
        Span<double> row, ReadOnlySpan<double> parameters, ReadOnlySpan<double> y, ReadOnlySpan<double> peak, ReadOnlySpan<double> dying,
        double period, bool isStiff, IntegrationInterval limits)
    {
        from.Write(row, parameters, y, peak, limits);
        for (int i = 0; i < Size; i++)
            row[weightPlaces][i] = dying[i] != 0 ? 0 : 1 / orbit.Field.TypicalSize(i, peak[i]);
        double tolerance = isStiff ? StiffTolerance : RoughTolerance;
        (row[periodPlace], row[from.Tolerance]) = (period, Math.Min(tolerance, orbit.Field.RoughestTolerance()));
    }

    /// <summary>The logarithm of the multiplier: -∞ if a jump wipes every disturbance out, and null if the steps ran out.</summary>
    public (double? Exponent, long Steps) Read(ReadOnlySpan<double> row) =>
        ((Status)row[results.Status] == Status.Cycle ? row[results.Exponent] : null, (long)row[results.Steps]);

    private Expr[] Scaled(IEnumerable<Expr> vector) => [.. vector.Zip(followed, (component, weight) => component * weight)];

    // Takes out the part along the flow, and any that would break a constraint.
    private void KeepAcross(Phase phase)
    {
        Expr[] y = [.. orbit.Y.Select(slot => phase[slot])], across = Scaled(y[Size..]);
        var units = Vector(Size, i => Select(followed[i] > 0, 1 / followed[i], 0));
        var field = orbit.Field;
        var scales = Vector(Size, i => units[i] * (field.Kinds[i] == StateKind.Logarithmic ? phase[orbit.Value[i]] : 1));
        var normals =
            Derivative.Jacobian(field.Constraints, field.Natural.States).Select(weights => Vector(Size, i => weights[i] * scales[i]));
        foreach (var direction in normals.Append(Scaled(orbit.Slope[..Size].Select(slot => phase[slot]))))
        {
            var share = Dot(across, direction) / (Dot(direction, direction) + orbit.Trace);
            across = Vector(Size, i => across[i] - (share * direction[i]));
        }
        var tangent = Vector(Size, i => across[i] * units[i]);
        phase.Set([.. orbit.Y[Size..], .. orbit.Slope[Size..]],
            [.. tangent, .. orbit.System.RatesAt([.. y[..Size], .. tangent], orbit.Time)[Size..]]);
    }

    // A long implicit step gets the direction of a plunging tangent right, but not its size. Its Rayleigh quotient gives that.
    private void FollowPlunges(Phase phase, Expr before, Expr slack)
    {
        Expr[] old = Scaled(orbit.Y[Size..]), tangent = Scaled(orbit.Y[Size..].Select(slot => phase[slot]));
        var contraction = -Dot(tangent, Scaled(orbit.Slope[Size..].Select(slot => phase[slot]))) / Dot(tangent, tangent);
        var h = phase[orbit.Time] - orbit.Time;
        var fall = (-0.5 * Log(Dot(tangent, tangent) / Dot(old, old))) - (Math.Log(2) * (phase[orbit.Doublings] - orbit.Doublings));
        Expr Exceeds(double eFolds) => Min(h * Min(contraction, before), 2 * fall) > eFolds;
        var missed = (0.5 * h * (contraction + before)) - fall;
        phase.When(Exceeds(Unresolved), orbit.Doublings, phase[orbit.Doublings] - (missed / Math.Log(2)));
        phase.When(h > 0, [before, slack], [contraction, Select(Exceeds(Plunging), 1 / orbit.Trace, Thresholds.TangentSlack)]);
    }

    private Phase Judge(Slots slots, Expr period, Expr exponent, Expr[] start)
    {
        Expr[] last = slots.Add("last tangent", Size), older = slots.Add("older tangent", Size), across = Scaled(orbit.Y[Size..]);
        Expr periods = slots.Add("periods"), lastGrowth = slots.Add("last growth"), allGrowth = slots.Add("all growth");
        var size = Sqrt(Dot(across, across));
        var tangent = Vector(Size, i => across[i] / size);
        var growth = (Math.Log(2) * orbit.Doublings) + Log(size);

        // A tangent that comes back parallel is an eigenvector. Otherwise two modes are fitted, twice running.
        var cosine = Dot(tangent, last);
        var allowed = Pow(Min(Accuracy * (Abs(growth) + Neutral) / 4, AnglePerFold * Max(Abs(growth), Strong)), 2);
        var isParallel = (periods >= 1) & (1 - (cosine * cosine) <= allowed);
        var fit = new LinearRecurrence(Vector(Size, i => Exp(Clamp(growth - lastGrowth, -30, 30)) * older[i]), last, tangent);
        var fitted = growth + Log(fit.Modulus);
        var agrees = (periods >= 3) & (fit.SquaredMisfit <= allowed) & (Abs(fitted - exponent) < (Accuracy * Abs(fitted)) + Neutral);
        var latest = Select(isParallel, growth, Select(agrees | (periods < MostPeriods), fitted, (allGrowth + growth) / (MostPeriods / 2)));
        var isSettled = isParallel | agrees | (periods >= MostPeriods);
        var tightens = isSettled & (latest > -Weak) & (orbit.Tolerance > FineTolerance);

        var phase = new Phase(Status.Crossed) { [exponent] = latest, [periods] = Select(tightens, 0, periods + 1) };
        phase.Set([lastGrowth, allGrowth, .. older, .. last],
            [growth, Select(periods > MostPeriods / 2, allGrowth + growth, 0), .. last, .. tangent]);
        phase.Set([orbit.Doublings, orbit.Time, orbit.EndTime], [-Log(size) / Math.Log(2), 0, period]);
        phase.Then(Status.Running);

        // Rough steps have left so weak a cycle, and would take too long to come back.
        phase.When(tightens, [orbit.Tolerance, .. orbit.Y[..Size]], [FineTolerance, .. start]);
        phase.When(tightens, Status.Fresh);
        phase.When(isSettled & !tightens, Status.Cycle);
        var isWiped = (periods >= 1) & orbit.Field.WipesOut(Select(size > 0, growth, double.MinValue));
        phase.When(isWiped, [exponent, Slots.Status], [double.NegativeInfinity, (double)Status.Cycle]);
        return phase;
    }
}
