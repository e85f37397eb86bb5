using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>
/// Holds a field against the equations as the user wrote them, along rough trajectories from the sweep's own starts. A rate or a jump must
/// lie among the values that its written formula takes at the states close by, which interval arithmetic bounds.
/// </summary>
internal sealed class Witness
{
    /// <summary>
    /// A step moves no state by more than this share of it, and lasts longer than the one before by the same share. So fast states keep
    /// near their balance while slow ones get their turn, and the steps cover some twenty decades of time.
    /// </summary>
    private const double Stride = 0.25;
    private const int Steps = 200, StepsPerPulse = 8, MostTrajectories = 4;
    private const double FirstStep = 1e-6;

    /// <summary>
    /// States this close count as one: ten times the width of a ramp. A signed state also gets this much less of its start.
    /// </summary>
    private const double Close = 10 * StateSwitches.Width, CloseToZero = 1e-3;

    /// <summary>The share by which each written operation may be off.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Beyond this logarithm a product of a few species leaves the range of the written formulas.</summary>
    private const double DeepestLog = 100;

    private readonly ModelDynamics dynamics;
    private readonly VectorField field;
    private readonly Expr[] inputs;
    private readonly Text rates;
    private readonly Text[] pulses;
    private readonly Tape? noisy;

    private Witness(ModelDynamics dynamics)
    {
        (this.dynamics, field) = (dynamics, dynamics.Field);
        inputs = [.. dynamics.Ode.States, Equations.Time, .. field.Parameters];

        // Each noise is held at a value with nothing special about it.
        Expr[] noises = dynamics.Ode.Noise.Variables, values = Functions.Vector(noises.Length, k => Domain.Generic(k + 1) - 0.5);
        rates = new Text(Traversal.Substitute(dynamics.AsWritten(dynamics.Model.Equations.Rates), noises, values), inputs);
        noisy = field.Noise is not { Columns: var columns } ? null : dynamics.TapeOf(
            field.Charted, [.. field.Charted.Rates.Select((rate, i) => rate + Functions.Sum(columns.Select((b, k) => values[k] * b[i])))]);
        pulses = Array.ConvertAll(dynamics.Model.Equations.Pulses, pulse => new Text(dynamics.AsWritten(pulse.After), inputs));
    }

    /// <summary>Whether the field departs from the written equations somewhere on the way.</summary>
    public static bool Refutes(ModelDynamics dynamics)
    {
        var (model, witness) = (dynamics.Model, new Witness(dynamics));
        Origin[] origins = Array.FindAll(model.Sample, origin =>
            model.CanStartFrom(origin) && model.Structure.AssumptionsAt(origin).Sides == dynamics.Assumed.Sides);
        return origins.Where((_, k) => k % (1 + (origins.Length / MostTrajectories)) == 0).Any(witness.Departs);
    }

    private bool Departs(Origin origin)
    {
        var start = dynamics.Launch(origin.Point, origin.Start);
        double[] y = start.Y, parameters = start.Parameters;
        double time = 0, h = FirstStep;
        bool flows = Array.Exists(dynamics.Model.Equations.Rates, rate => rate != Expr.Zero);
        for (int step = 1; step <= Steps && IsInRange(y); step++, h *= 1 + Stride)
        {
            double[] change = noisy?.Evaluate([.. y, time, .. parameters]) ?? dynamics.ChartedRates(y, parameters, time);
            double[] x = dynamics.ValuesOf(y), next = new double[y.Length];
            for (int i = 0; i < y.Length; i++)
            {
                next[i] = Moved(i, y[i], h * change[i]);
                change[i] *= dynamics.IsLogarithmic(i) ? x[i] : 1;
            }
            if (!IsPressed(y) && Differ(rates, [.. x, time, .. parameters], change))
                return true;
            time += dynamics.Model.TimeScale.Step(h);
            for (int k = 0; k < pulses.Length && IsInRange(next); k++)
            {
                double[] after = dynamics.Jumps.Apply(k, next, null, parameters, time).Y;
                if (!IsOverdrawn(after) && Differ(pulses[k], [.. dynamics.ValuesOf(next), time, .. parameters], Reached(after)))
                    return true;
                next = !flows || step % StepsPerPulse == 0 ? after : next;
            }
            for (int k = 0; k < field.Delayed.Length; k++)
                next[field.Present + k] = y[field.Delayed[k].Source];
            y = field.IsConstrained ? Constrained(next, parameters) : next;
        }
        return false;
    }

    private double Moved(int i, double coordinate, double change)
    {
        double most = Stride * (dynamics.IsLogarithmic(i) ? 1 : field.IsSpecies(i) && coordinate > 0 ? coordinate : SizeOf(i, coordinate));
        return coordinate + Math.Clamp(change, -most, most);
    }

    // The rewriting holds only where its constraints do, and rough steps keep to none. Hidden states are found anew, and sums scaled back.
    private double[] Constrained(double[] y, double[] parameters)
    {
        double[] x = dynamics.ValuesOf(dynamics.Resume(parameters, dynamics.StateOf(y)).Y);
        foreach (var (constraint, row) in dynamics.Constraints.Zip(dynamics.Excesses(x, parameters)))
        {
            double factor = 1 - (row[^1] / constraint.Parts.Sum(i => row[i] * x[i]));
            Array.ForEach(constraint.Parts, i => x[i] *= factor);
        }
        return dynamics.Resume(parameters, x[..dynamics.Ode.Kept.Length]).Y;
    }

    // A species that a jump leaves at zero may be anywhere below it in the text.
    private double[] Reached(double[] y) =>
        [.. y.Select((coordinate, i) => field.IsAbsent(i, coordinate) ? double.NegativeInfinity : dynamics.ValueOf(i, coordinate))];

    private double SizeOf(int i, double value) => Math.Abs(value)
        + (i < dynamics.Ode.Kept.Length ? CloseToZero * dynamics.Ode.Domain.Typical[dynamics.Ode.Kept[i]] : 0);

    // Rough steps may also cross a bound that the equations keep to, which leaves nothing of the hidden distance to it.
    private bool IsInRange(double[] y)
    {
        for (int i = 0; i < y.Length; i++)
        {
            double log = dynamics.IsLogarithmic(i) || y[i] == 0 ? y[i] : Math.Log(Math.Abs(y[i]));
            if (field.IsAbsent(i, y[i]) ? i >= dynamics.Ode.Kept.Length && i < field.Present : !(Math.Abs(log) < DeepestLog))
                return false;
        }
        return true;
    }

    // Holding a species at zero, sliding along it and stopping an overdraft are meant to depart from the text.
    private bool IsPressed(double[] y) =>
        IsAnyEmpty(y, i => dynamics.Ode.Roles[i] != Role.Species || (field.HasThresholds && !dynamics.IsLogarithmic(i)));

    private bool IsOverdrawn(double[] y) => IsAnyEmpty(y, i => dynamics.Ode.Roles[i] == Role.Held);

    private bool IsAnyEmpty(double[] y, Func<int, bool> counts)
    {
        bool isAny = false;
        for (int i = 0; i < field.Present; i++)
            isAny |= field.IsAbsent(i, y[i]) && counts(i);
        return isAny;
    }

    private bool Differ(Text written, double[] at, double[] rewritten)
    {
        double[] values = written.Values.Evaluate(at);
        bool agree = true;
        for (int i = 0; i < values.Length; i++)
            agree &= Math.Abs(rewritten[i] - values[i]) <= Close * Close * Math.Abs(values[i]);
        if (agree)
            return false;

        double Margin(int k) => k >= field.Size ? 0 : Close * (field.IsSpecies(k) ? at[k] : SizeOf(k, at[k]));
        Bounds Around(int k) => new(at[k] - Margin(k), at[k] + Margin(k));
        bool Excludes(Bounds bounds, int i) => double.IsNegativeInfinity(rewritten[i]) ? bounds.Low > VectorField.Trace
            : double.IsNaN(rewritten[i]) ? double.IsFinite(bounds.Low + bounds.High) && bounds.Low * bounds.High > 0
            : rewritten[i] < bounds.Low - VectorField.Trace || rewritten[i] > bounds.High + VectorField.Trace;
        return written.Ranges.Evaluate(variable => Around(Array.IndexOf(inputs, variable))).Where(Excludes).Any();
    }

    /// <summary>Written formulas, to be evaluated at a point or around it.</summary>
    private sealed class Text(Expr[] formulas, Expr[] inputs)
    {
        public Tape Values { get; } = new(inputs, formulas);

        public BoundsTape Ranges { get; } = new(formulas, Rounding);
    }
}
