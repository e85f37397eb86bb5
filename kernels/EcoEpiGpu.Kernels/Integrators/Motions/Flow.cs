using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>y' = f(t, y), by steps of one method. Each trajectory has its own step size.</summary>
internal class Flow(Orbit orbit, Method method) : Motion(orbit)
{
    /// <summary>The first step changes no state by more than this share; the controller takes it from there.</summary>
    private const double FirstChange = 1e-2;

    /// <summary>Single precision gives up at this size, and at its inverse for an absorbing species.</summary>
    private const double SingleRange = 1e12;

    public override bool HasMethods => true;

    protected Method Method => method;

    protected VectorField Field => Orbit.Field;

    /// <summary>Runs before each step.</summary>
    protected virtual Routine? Routine => null;

    /// <summary>Whether the tangent is scaled back at every step and pulse.</summary>
    protected virtual bool ScalesTangent => true;

    private bool IsFixed => method == Method.RungeKutta4;

    /// <summary>Of a field with no delays.</summary>
    public static Flow Of(Slots slots, Orbit orbit, Method method) =>
        orbit.Field.Triggers.Length > 0 ? new TriggeredFlow(slots, orbit, method) : new Flow(orbit, method);

    public override Expr IsStiff(double surplus) => method == Method.DormandPrince ? Orbit.Strain > surplus : Expr.False;

    public override Phase Begin(Watch watch, Status serves = Status.Fresh)
    {
        var phase = new Phase(serves);
        var slope = Orbit.SlopeAt(Orbit.Y, Orbit.Time);
        phase.Set(Orbit.Slope, slope);
        phase.Set(Orbit.Value, Vector(Orbit.Size, i => Field.ValueOf(i, Orbit.Y[i])));
        var pace = Largest(Vector(Orbit.Size, i => Abs(slope[i]) / Orbit.TypicalSize(i)));
        var guess = Select(Orbit.Step > 0, Orbit.Step, Select(pace > 0, FirstChange / pace, 1));
        phase[Orbit.Step] = IsFixed ? Orbit.MaxStep : Min(guess, Orbit.MaxStep);
        watch.Section?.Begin(phase);
        watch.Statistics?.Reset(phase, Expr.True, 0);
        phase.Then(Status.Running);
        return phase;
    }

    public override Phase Advance(Watch watch, int steps, Status onSection, Status onTime, Status serves = Status.Running)
    {
        var phase = new Phase(serves, steps) { IsHot = true, Routine = Routine };
        var attempt = Take(watch.Section);
        var (h, step) = (attempt.Length, attempt.Step);
        var norm = new ErrorNorm(Orbit, step, method);

        var tolerance = IsFixed ? Thresholds.FixedStepError : Orbit.Tolerance;
        var error = Select(AnyDenominatorBelow(Thresholds.SpoiltDenominator, step.Y), double.NaN, norm.Squared / (tolerance * tolerance));
        var accurate = error <= 1;
        var stands = Stands(phase, accurate, attempt);
        var (landed, overshot) = watch.Section?.Watch(phase, stands, h, step.Y, step.Slope) ?? (Expr.False, Expr.False);
        var accepted = stands & !overshot;

        watch.Statistics?.Add(phase, accepted, h, (attempt.Start, attempt.Slope), step.Y, step.Slope);
        Remember(phase, accepted, attempt);
        Commit(phase, accepted, h, step, norm);
        phase[Orbit.Steps] = Orbit.Steps + 1;
        if (IsFixed)
            phase[Orbit.Strain] = Max(norm.Squared, Orbit.Strain);
        else
            Adapt(phase, accurate, h, error, norm);

        // The later of these wins.
        phase.When(phase[Orbit.Steps] >= Orbit.StepLimit, Status.OutOfSteps);
        phase.When(accepted & (h >= Orbit.EndTime - Orbit.Time), onTime);
        phase.When(landed, onSection);
        phase.When(accepted & AnyDenominatorBelow(Thresholds.VanishingDenominator, step.Y), Status.Vanishing);
        phase.When(accepted & Any(Vector(Orbit.Size, i => Escapes(i, step))), Status.Escaped);
        WatchEvents(phase, accepted, step, h);
        WatchTriggers(phase, accepted, landed, attempt);
        if (IsFixed)
            phase.When(!accurate, Status.StepTooLong);
        else
            phase.When(phase[Orbit.Rejections] > Thresholds.RejectionsInARow, Status.Stalled);
        return phase;
    }

    public override void Pulse(Phase phase, Expr[] due, Statistics? statistics)
    {
        if (due.Length == 0)
            return;
        var y = new Jumping(Orbit, statistics, ScalesTangent).Apply(phase, due, Orbit.EndTime);
        phase.Set(Orbit.Value, Vector(Orbit.Size, i => Field.ValueOf(i, y[i])));
    }

    /// <summary>In place of its <see cref="Motion.Jumps"/>, for a program that leaves every jump to the host.</summary>
    public virtual Phase[] HandOver() => [];

    protected virtual Attempt Take(Section? section)
    {
        var h = Cut(Min(Orbit.EndTime - Orbit.Time, Orbit.Step));
        h = section?.Aim(h) ?? h;
        return new(h, Orbit.Y, Orbit.Slope, Step.Take(method, Orbit.System, Orbit.Y, Orbit.Slope, Orbit.Time, h));
    }

    /// <summary>A step, shortened wherever it must end.</summary>
    protected virtual Expr Cut(Expr h) => h;

    /// <summary>Whether a step that is accurate has also not gone too far.</summary>
    protected virtual Expr Stands(Phase phase, Expr accurate, Attempt attempt) => accurate;

    protected virtual void WatchTriggers(Phase phase, Expr accepted, Expr isOnSection, Attempt attempt)
    {
    }

    /// <summary>Whether an implicit step could be much longer than a stiff one of that length.</summary>
    protected virtual Expr CouldBeLonger(Expr h) => Expr.True;

    protected virtual void Remember(Phase phase, Expr accepted, Attempt attempt)
    {
    }

    // By a power of two, which is exact.
    private void Renormalise(Phase phase, Expr accepted, Expr[] y, Expr[] slope, Expr size)
    {
        var doublings = Exponent(size);
        phase.When(accepted, Orbit.Doublings, Orbit.Doublings + doublings);
        for (int i = Orbit.Size; i < y.Length; i++)
        {
            y[i] *= TwoToThe(-doublings);
            slope[i] *= TwoToThe(-doublings);
        }
    }

    // The first event wins. A logarithm is taken as the step left it, which shares its exponential with the last stage.
    private void WatchEvents(Phase phase, Expr accepted, Step step, Expr h)
    {
        var y = Vector(Orbit.Size, i => Field.Kinds[i] == StateKind.Absorbing ? phase[Orbit.Y[i]] : step.Y[i]);
        var happens = Field.Charted.At(Field.Events, y, Orbit.Time + h);
        for (int k = happens.Length - 1; k >= 0; k--)
            phase.When(accepted & happens[k], Status.Event + k);
    }

    private void Adapt(Phase phase, Expr accurate, Expr h, Expr error, ErrorNorm norm)
    {
        // A step that was cut short to land somewhere says nothing about the size that the next can have.
        phase.When(!accurate | (h >= Orbit.Step), Orbit.Step, Min(h * StepControl.Factor(error, method), Orbit.MaxStep));
        phase[Orbit.Rejections] = Select(accurate, 0, Orbit.Rejections + 1);
        phase.When(accurate, Orbit.Strain, Max(Orbit.Strain + Select(norm.IsStiff(h) & CouldBeLonger(h), 1, -1), 0));
    }

    private void Commit(Phase phase, Expr accepted, Expr h, Step step, ErrorNorm norm)
    {
        Expr[] y = [.. step.Y], slope = [.. step.Slope];
        if (Orbit.HasTangent && ScalesTangent)
            Renormalise(phase, accepted, y, slope, norm.TangentSize);
        for (int i = 0; i < Orbit.Size; i++)
        {
            if (Field.Kinds[i] == StateKind.Absorbing)
                Absorb(i, y, slope);
            if (Field.Kinds[i] == StateKind.Logarithmic)
                phase.When(accepted, Orbit.Value[i], Population(y[Field.SourceOf(i)]));
            phase.When(accepted, Orbit.Peak[i], Max(Field.Magnitude(i, y[i]), Orbit.Peak[i]));
        }
        phase.When(accepted, Orbit.Y, y);
        phase.When(accepted, Orbit.Slope, slope);

        var increment = Orbit.Precision.IsDouble ? h : h + Orbit.TimeLost;
        phase.When(accepted, Orbit.Time, Orbit.Time + increment);
        if (!Orbit.Precision.IsDouble)
            phase.When(accepted, Orbit.TimeLost, increment - (Orbit.Time + increment - Orbit.Time));
    }

    // Relative error control approaches a zero in ever shorter steps, so the last sliver is skipped.
    private void Absorb(int i, Expr[] y, Expr[] slope)
    {
        Expr before = Orbit.Y[i], after = y[i];
        var hastening = after * -Orbit.Slope[i] < 0.99 * before * -slope[i];
        var collapsing = hastening & (after < -slope[i] * Thresholds.CollapseTime * Orbit.Time)
            & (after < Thresholds.CollapseLevel * Orbit.Peak[i]);
        var crossed = (after <= 0) & ((before <= 0) | (before > Thresholds.ClearOfTrace * Orbit.Trace));
        var gone = (collapsing & (before > Thresholds.ClearOfTrace * Orbit.Trace)) | crossed;
        y[i] = Select(gone, 0, Max(after, Orbit.Trace));
        slope[i] = Select(gone, Max(slope[i], 0), slope[i]);
        if (y.Length > Orbit.Size)
            y[Orbit.Size + i] = Select(gone, 0, y[Orbit.Size + i]);
    }

    // In a very deep trough, a huge rate is only what rounding makes of the ratio to a feed.
    private Expr Escapes(int i, Step step)
    {
        double limit = Orbit.Precision.IsDouble ? Thresholds.Escape : SingleRange;
        var y = step.Y[i];
        var outwards = Field.Kinds[i] == StateKind.Free ? Select(y < 0, -step.Slope[i], step.Slope[i]) : step.Slope[i];
        return Field.Kinds[i] switch
        {
            StateKind.Absorbing when !Orbit.Precision.IsDouble => (y > limit) | ((y > 0) & (y < 1 / (limit * limit))),
            StateKind.Logarithmic => (y > Math.Log(limit)) | ((outwards > Thresholds.EscapeRate) & !(y < Orbit.Precision.NegligibleLog)),
            _ => (Abs(y) > limit) | (outwards > Thresholds.EscapeRate),
        };
    }

    // A denominator that is exactly 0 all along belongs to a species that was never there.
    private Expr AnyDenominatorBelow(double limit, Expr[] y)
    {
        var before = Field.Charted.At(Field.Denominators, Orbit.Y[..Orbit.Size], Orbit.Time);
        var after = Field.Charted.At(Field.Denominators, y[..Orbit.Size], Orbit.Time);
        double floor = Orbit.Precision.IsDouble ? limit : Math.Pow(limit, 0.13);
        return Any(after.Select((size, k) => (Abs(size) < floor) & (Abs(size) < Abs(before[k]))));
    }

    /// <summary>A step that is still to be judged, with the coordinates and their slopes at its beginning.</summary>
    protected sealed record Attempt(Expr Length, Expr[] Start, Expr[] Slope, Step Step);
}
