using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>Integrates one <see cref="IntegrationInterval"/> with an ordinary loop.</summary>
internal sealed class ScalarInterval(ModelDynamics dynamics, ScalarStepper stepper, ScalarWatch watch, IntegrationInterval interval)
{
    private const int SectionIterations = 30;

    /// <summary>A step that ends this near its section, in time and in height, leaves a sliver that a straight line covers.</summary>
    private const double Landed = 1e-7;

    /// <summary>Points at which the cubic between two steps is looked at for a maximum or a minimum.</summary>
    private const int SamplesPerStep = 32;

    private readonly int n = dynamics.Size;
    private readonly double[] peak = [.. interval.Peak], low = [.. interval.Y], high = [.. interval.Y];
    private readonly double[] integral = new double[dynamics.Size + dynamics.Field.Integrands.Length];
    private double[] y = [.. interval.Y, .. interval.Tangent ?? []];
    private double[] slope = [];
    private double elapsed, size, doublings, stiffSteps;
    private int steps;

    private bool IsFixed => interval.Method == Method.RungeKutta4;

    private double Now => interval.Time + elapsed;

    public IntervalEnd Run()
    {
        slope = stepper.Rates(y, Now);
        stepper.Motion.Begin(y, slope);
        double pace = Enumerable.Range(0, n).Max(i => Math.Abs(slope[i]) / dynamics.TypicalSize(i, peak[i]));
        size = Math.Min(interval.MaxStep, IsFixed ? interval.MaxStep : interval.Step > 0 ? interval.Step : pace > 0 ? 0.01 / pace : 1);
        var triggers = new ScalarTriggers(dynamics.Triggers, interval, peak);
        var status = Integrate(triggers);
        return new IntervalEnd
        {
            Status = status,
            Y = y[..n],
            Slope = slope[..n],
            Tangent = y[n..],
            TangentSlope = slope[n..],
            Doublings = doublings,
            Peak = peak,
            Integral = integral,
            Low = low,
            High = high,
            Elapsed = elapsed,
            Step = size,
            Steps = steps,
            Strain = stiffSteps,
            Held = triggers.Held,
        };
    }

    private Status Integrate(ScalarTriggers triggers)
    {
        var norm = new ScalarError(dynamics.Field, interval, peak);
        Func<double, ScalarStep> stepOf = h => stepper.Step(interval.Method, y, slope, Now, h);
        for (int rejections = 0; steps < interval.StepLimit || rejections > 0; steps++)
        {
            double longest = triggers.Limit(stepper.Motion.Limit(size));
            bool last = longest >= interval.Duration - elapsed;
            double h = last ? interval.Duration - elapsed : longest;
            var step = stepper.Step(interval.Method, y, slope, Now, h);
            double error = DenominatorFalls(step.Y, Thresholds.SpoiltDenominator) ? double.NaN : norm.Of(y, slope, step, steps);
            if (!IsFixed && ((!last && h == size) || !(error <= 1)))
                size = Math.Min(interval.MaxStep, h * (double.IsNaN(error) ? 0.2 : Math.Clamp(0.85 * Math.Pow(error, -0.2), 0.2, 5)));
            if (!(error <= 1))
            {
                if (IsFixed || ++rejections > Thresholds.RejectionsInARow)
                    return IsFixed ? Status.StepTooLong : Status.Stalled;
                continue;
            }

            rejections = 0;
            stiffSteps = Math.Max(0, stiffSteps + (norm.IsStiff(y, step, h) ? 1 : -1));
            double whole = h;
            (step, h) = triggers.Land(step, h, Now, stepOf);
            bool returned = interval.Section is var (state, level) && interval.Section.Value.Direction is var up
                && up * y[state] < up * level && up * step.Y[state] >= up * level;
            if (returned)
                (step, h) = Land(step, h, interval.Section!.Value);
            bool vanishing = DenominatorFalls(step.Y, Thresholds.VanishingDenominator);
            Accept(step, h);
            Status? happened = dynamics.Field.Events.Length == 0 ? null : watch.EventAt([.. y[..n], Now, .. interval.Parameters]);
            var triggered = triggers.After(y, Now, h);
            Status? reached = happened is not null ? happened
                : HasEscaped() ? Status.Escaped
                : stepper.Motion.IsFull ? Status.HistoryFull
                : vanishing ? Status.Vanishing
                : triggered > Status.AtTrigger ? triggered
                : returned ? Status.Returned
                : last && h == whole ? Status.OutOfTime
                : triggered;
            if (reached is { } end)
            {
                steps++;
                return end;
            }
        }
        return Status.OutOfSteps;
    }

    // Newton's method on the length of the step, with bisection wherever that would leave the bracket.
    private (ScalarStep Step, double Length) Land(ScalarStep step, double whole, Crossing section)
    {
        double shortest = 0, longest = whole, h = whole;
        double scale = dynamics.TypicalSize(section.State, peak[section.State]) + Math.Abs(section.Level);
        for (int k = 0; k < SectionIterations; k++)
        {
            double height = step.Y[section.State] - section.Level, correction = height / step.Slope[section.State];
            if (Math.Abs(correction) < Landed * whole && Math.Abs(height) < Landed * scale)
                break;
            (shortest, longest) = section.Direction * height < 0 ? (h, longest) : (shortest, h);
            h = h - correction > shortest && h - correction < longest ? h - correction : (shortest + longest) / 2;
            step = stepper.Step(interval.Method, y, slope, Now, h);
        }
        return (step, h);
    }

    private void Accept(ScalarStep step, double h)
    {
        double[] next = step.Y, nextSlope = step.Slope;
        stepper.Motion.Complete(y, 0, h);
        if (step.FirstSlope is { } first)
            slope = [.. slope.Select((rate, i) => i % n < dynamics.Field.Present ? first[i] : rate)];
        stepper.Motion.Add(step.Polynomials, h);
        if (integral.Length > n)
            AddIntegrands(step, h);
        for (int i = 0; i < n; i++)
        {
            Tally(i, step, h);
            if (dynamics.Field.Kinds[i] == StateKind.Absorbing)
                Absorb(i, next, nextSlope);
            peak[i] = Math.Max(peak[i], dynamics.IsLogarithmic(i) ? next[i] : Math.Abs(next[i]));
        }
        (y, slope, elapsed) = (next, nextSlope, elapsed + h);

        double largest = 0;
        for (int i = n; i < y.Length; i++)
            largest = Math.Max(largest, Math.Abs(y[i]) / dynamics.TypicalSize(i - n, peak[i - n]));
        int excess = largest > 0 ? Math.ILogB(largest) : 0;
        doublings += excess;
        if (excess != 0)
            stepper.Motion.ScaleTangent(Math.ScaleB(1, -excess));
        for (int i = n; i < y.Length; i++)
            (y[i], slope[i]) = (Math.ScaleB(y[i], -excess), Math.ScaleB(slope[i], -excess));
    }

    // A coordinate at that share of a step, from its value and slope at both ends.
    private double Cubic(int i, ScalarStep step, double h, double s) =>
        y[i] + (s * s * (3 - (2 * s)) * (step.Y[i] - y[i])) + (s * (1 - s) * (((1 - s) * (h * slope[i])) - (s * (h * step.Slope[i]))));

    private void Tally(int i, ScalarStep step, double h)
    {
        double y0 = y[i], y1 = step.Y[i], d0 = h * slope[i], d1 = h * step.Slope[i];
        integral[i] += h / 6 * (dynamics.ValueOf(i, y0) + (4 * dynamics.ValueOf(i, Cubic(i, step, h, 0.5))) + dynamics.ValueOf(i, y1));
        integral[i] += h * dynamics.MissedDecay(i, y0, y1);
        for (int k = d0 * d1 < 0 ? 1 : SamplesPerStep; k <= SamplesPerStep; k++)
        {
            double value = Cubic(i, step, h, (double)k / SamplesPerStep);
            (low[i], high[i]) = (Math.Min(low[i], value), Math.Max(high[i], value));
        }
    }

    // Simpson's rule.
    private void AddIntegrands(ScalarStep step, double h)
    {
        int last = 2 * dynamics.Field.Panels;
        for (int point = 0; point <= last; point++)
        {
            double s = (double)point / last, weight = point % last == 0 ? 1 : point % 2 == 1 ? 4 : 2;
            double[] at = point == last ? step.Y[..n] : [.. Enumerable.Range(0, n).Select(i => Cubic(i, step, h, s))];
            foreach (var (k, value) in watch.Integrands.Evaluate([.. at, Now + (s * h), .. interval.Parameters]).Index())
                integral[n + k] += weight * h / (3 * last) * value;
        }
    }

    private void Absorb(int i, double[] next, double[] nextSlope)
    {
        double timeLeft = next[i] / -nextSlope[i], timeLeftBefore = y[i] / -slope[i];
        bool collapsing = timeLeft > 0 && timeLeft < 0.99 * timeLeftBefore
            && timeLeft < Thresholds.CollapseTime * Now && next[i] < Thresholds.CollapseLevel * peak[i];
        bool gone = y[i] > Thresholds.ClearOfTrace * VectorField.Trace ? collapsing || next[i] <= 0 : y[i] <= 0 && next[i] <= 0;
        next[i] = gone ? 0 : Math.Max(next[i], VectorField.Trace);
        if (!gone)
            return;
        nextSlope[i] = Math.Max(nextSlope[i], 0);
        if (next.Length > n)
            next[n + i] = 0;
    }

    private bool HasEscaped()
    {
        for (int i = 0; i < n; i++)
        {
            double value = dynamics.ValueOf(i, y[i]);
            bool counts = !dynamics.IsLogarithmic(i) || y[i] >= Precision.Double.NegligibleLog;
            if (Math.Abs(value) > Thresholds.Escape || (counts && (value < 0 ? -slope[i] : slope[i]) > Thresholds.EscapeRate))
                return true;
        }
        return false;
    }

    private bool DenominatorFalls(double[] next, double limit) => dynamics.Field.Denominators.Length > 0
        && watch.Denominators.Evaluate([.. y[..n], Now, .. interval.Parameters])
            .Zip(watch.Denominators.Evaluate([.. next[..n], Now, .. interval.Parameters]))
            .Any(pair => Math.Abs(pair.Second) < Math.Min(limit, Math.Abs(pair.First)));
}
