using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>The phases that move a trajectory along, each with its own step size, until something stops it.</summary>
internal sealed class Stepping(Orbit orbit, Section? section, Statistics? statistics, Method method, History? history = null)
{
    /// <summary>The first step changes no state by more than this share; the controller takes it from there.</summary>
    private const double FirstChange = 1e-2;

    /// <summary>Single precision gives up at this size, and at its inverse for an absorbing species.</summary>
    private const double SingleRange = 1e12;

    private bool IsFixed => method == Method.RungeKutta4;

    private VectorField Field => orbit.Field;

    public Phase Begin()
    {
        var phase = new Phase(Status.Fresh);
        var slope = orbit.System.RatesAt(orbit.Y, orbit.Time);
        phase.Set(orbit.Slope, slope);
        phase.Set(orbit.Value, Vector(orbit.Size, i => Field.ValueOf(i, orbit.Y[i])));
        var pace = Largest(Vector(orbit.Size, i => Abs(slope[i]) / orbit.TypicalSize(i)));
        var guess = Select(orbit.Step > 0, orbit.Step, Select(pace > 0, FirstChange / pace, 1));
        phase[orbit.Step] = IsFixed ? orbit.MaxStep : Min(guess, orbit.MaxStep);
        section?.Begin(phase);
        statistics?.Reset(phase, Expr.True, 0);
        history?.Begin(phase);
        phase.Then(Status.Running);
        return Plan(phase);
    }

    /// <summary>Ends any phase that may change the length of the next step, which a history must know beforehand.</summary>
    public Phase Plan(Phase phase)
    {
        history?.Plan(phase, Aimed(history.Limit(Min(orbit.EndTime - orbit.Time, orbit.Step))));
        return phase;
    }

    /// <summary>Up to that many steps. A trajectory that lands on its section, or on its end time, takes the status given.</summary>
    public Phase Advance(int steps, Status onSection, Status onTime = Status.OutOfTime)
    {
        var phase = new Phase(Status.Running, steps) { IsHot = true, Routine = history?.Reading };
        var timeLeft = orbit.EndTime - orbit.Time;
        var h = history?.Planned ?? Aimed(Min(timeLeft, orbit.Step));
        var (step, start, slope) =
            history?.Take() ?? (Step.Take(method, orbit.System, orbit.Y, orbit.Slope, orbit.Time, h), orbit.Y, orbit.Slope);
        var norm = new ErrorNorm(orbit, step, method);

        var tolerance = IsFixed ? Thresholds.FixedStepError : orbit.Tolerance;
        var error = Select(AnyDenominatorBelow(Thresholds.SpoiltDenominator, step.Y), double.NaN, norm.Squared / (tolerance * tolerance));
        var accurate = error <= 1;
        var (landed, overshot) = section?.Watch(phase, accurate, h, step.Y, step.Slope) ?? (Expr.False, Expr.False);
        var accepted = accurate & !overshot;

        statistics?.Add(phase, accepted, h, (start, slope), step.Y, step.Slope);
        history?.Add(phase, accepted, step, slope);
        Commit(phase, accepted, h, step, norm);
        phase[orbit.Steps] = orbit.Steps + 1;
        if (IsFixed)
            phase[orbit.Strain] = Max(norm.Squared, orbit.Strain);
        else
            Adapt(phase, accurate, h, error, norm);

        // The later of these wins.
        phase.When(phase[orbit.Steps] >= orbit.StepLimit, Status.OutOfSteps);
        phase.When(accepted & (h >= timeLeft), onTime);
        phase.When(landed, onSection);
        phase.When(accepted & AnyDenominatorBelow(Thresholds.VanishingDenominator, step.Y), Status.Vanishing);
        phase.When(accepted & Any(Vector(orbit.Size, i => Escapes(i, step))), Status.Escaped);
        WatchEvents(phase, accepted, step, h);
        if (IsFixed)
            phase.When(!accurate, Status.StepTooLong);
        else
            phase.When(phase[orbit.Rejections] > Thresholds.RejectionsInARow, Status.Stalled);
        phase.When(history?.IsFull ?? Expr.False, Status.HistoryFull);
        return Plan(phase);
    }

    private Expr Aimed(Expr h) => section?.Aim(h) ?? h;

    // The first event wins. A logarithm is taken as the step left it, which shares its exponential with the last stage.
    private void WatchEvents(Phase phase, Expr accepted, Step step, Expr h)
    {
        var y = Vector(orbit.Size, i => Field.Kinds[i] == StateKind.Absorbing ? phase[orbit.Y[i]] : step.Y[i]);
        var happens = Field.Charted.At(Field.Events, y, orbit.Time + h);
        for (int k = happens.Length - 1; k >= 0; k--)
            phase.When(accepted & happens[k], Status.Event + k);
    }

    private void Adapt(Phase phase, Expr accurate, Expr h, Expr error, ErrorNorm norm)
    {
        // A step that was cut short to land somewhere says nothing about the size that the next can have.
        phase.When(!accurate | (h >= orbit.Step), orbit.Step, Min(h * StepControl.Factor(error, method), orbit.MaxStep));
        phase[orbit.Rejections] = Select(accurate, 0, orbit.Rejections + 1);
        if (history is null)
            phase.When(accurate, orbit.Strain, Max(orbit.Strain + Select(norm.IsStiff(h), 1, -1), 0));
    }

    private void Commit(Phase phase, Expr accepted, Expr h, Step step, ErrorNorm norm)
    {
        Expr[] y = [.. step.Y], slope = [.. step.Slope];
        if (y.Length > orbit.Size && history is null)
            Renormalise(phase, accepted, y, slope, norm.TangentSize);
        for (int i = 0; i < orbit.Size; i++)
        {
            if (Field.Kinds[i] == StateKind.Absorbing)
                Absorb(i, y, slope);
            if (Field.Kinds[i] == StateKind.Logarithmic)
                phase.When(accepted, orbit.Value[i], Population(y[i]));
            phase.When(accepted, orbit.Peak[i], Max(Field.Kinds[i] == StateKind.Free ? Abs(y[i]) : y[i], orbit.Peak[i]));
        }
        phase.When(accepted, orbit.Y, y);
        phase.When(accepted, orbit.Slope, slope);

        var increment = orbit.Precision.IsDouble ? h : h + orbit.TimeLost;
        phase.When(accepted, orbit.Time, orbit.Time + increment);
        if (!orbit.Precision.IsDouble)
            phase.When(accepted, orbit.TimeLost, increment - (orbit.Time + increment - orbit.Time));
    }

    // By a power of two, which is exact.
    private void Renormalise(Phase phase, Expr accepted, Expr[] y, Expr[] slope, Expr size)
    {
        var doublings = Exponent(size);
        phase.When(accepted, orbit.Doublings, orbit.Doublings + doublings);
        for (int i = orbit.Size; i < y.Length; i++)
        {
            y[i] *= TwoToThe(-doublings);
            slope[i] *= TwoToThe(-doublings);
        }
    }

    // Relative error control approaches a zero in ever shorter steps, so the last sliver is skipped.
    private void Absorb(int i, Expr[] y, Expr[] slope)
    {
        Expr before = orbit.Y[i], after = y[i];
        var hastening = after * -orbit.Slope[i] < 0.99 * before * -slope[i];
        var collapsing = hastening & (after < -slope[i] * Thresholds.CollapseTime * orbit.Time)
            & (after < Thresholds.CollapseLevel * orbit.Peak[i]);
        var crossed = (after <= 0) & ((before <= 0) | (before > Thresholds.ClearOfTrace * orbit.Trace));
        var gone = (collapsing & (before > Thresholds.ClearOfTrace * orbit.Trace)) | crossed;
        y[i] = Select(gone, 0, Max(after, orbit.Trace));
        slope[i] = Select(gone, Max(slope[i], 0), slope[i]);
        if (y.Length > orbit.Size)
            y[orbit.Size + i] = Select(gone, 0, y[orbit.Size + i]);
    }

    private Expr Escapes(int i, Step step)
    {
        double limit = orbit.Precision.IsDouble ? Thresholds.Escape : SingleRange;
        var y = step.Y[i];
        var outwards = Field.Kinds[i] == StateKind.Free ? Select(y < 0, -step.Slope[i], step.Slope[i]) : step.Slope[i];
        return Field.Kinds[i] switch
        {
            StateKind.Absorbing when !orbit.Precision.IsDouble => (y > limit) | ((y > 0) & (y < 1 / (limit * limit))),
            StateKind.Logarithmic => (y > Math.Log(limit)) | (outwards > Thresholds.EscapeRate),
            _ => (Abs(y) > limit) | (outwards > Thresholds.EscapeRate),
        };
    }

    // A denominator that is exactly 0 all along belongs to a species that was never there.
    private Expr AnyDenominatorBelow(double limit, Expr[] y)
    {
        var before = Field.Charted.At(Field.Denominators, orbit.Y[..orbit.Size], orbit.Time);
        var after = Field.Charted.At(Field.Denominators, y[..orbit.Size], orbit.Time);
        double floor = orbit.Precision.IsDouble ? limit : Math.Pow(limit, 0.13);
        return Any(after.Select((size, k) => (Abs(size) < floor) & (Abs(size) < Abs(before[k]))));
    }
}
