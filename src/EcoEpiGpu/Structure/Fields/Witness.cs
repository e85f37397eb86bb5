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
    private readonly BoundsTape rates;
    private readonly BoundsTape[] pulses;

    private Witness(ModelDynamics dynamics)
    {
        (this.dynamics, field) = (dynamics, dynamics.Field);
        inputs = [.. dynamics.Ode.States, Equations.Time, .. field.Parameters];
        rates = new BoundsTape(dynamics.AsWritten(dynamics.Model.Equations.Rates), Rounding);
        pulses = [.. dynamics.Model.Equations.Pulses.Select(pulse => new BoundsTape(dynamics.AsWritten(pulse.After), Rounding))];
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
        var (y, parameters, time, h) = (start.Y, start.Parameters, 0.0, FirstStep);
        for (int step = 0; step < Steps && IsInRange(y); step++, h *= 1 + Stride)
        {
            double[] slope = dynamics.ChartedRates(y, parameters, time), x = dynamics.ValuesOf(y);
            if (!IsPressed(y) && Differ(rates, [.. x, time, .. parameters], i => dynamics.IsLogarithmic(i) ? x[i] * slope[i] : slope[i]))
                return true;
            double[] next = [.. y.Select((coordinate, i) => Moved(i, coordinate, h * slope[i]))];
            time += field.IsDiscrete ? 1 : h;
            for (int k = 0; k < pulses.Length && IsInRange(next); k++)
            {
                double[] before = dynamics.ValuesOf(next), after = dynamics.Jumps.Apply(k, next, null, parameters, time).Y;

                // A species that a jump would take below zero is left at zero.
                double Reached(int i) => field.IsAbsent(i, after[i]) ? double.NegativeInfinity : dynamics.ValueOf(i, after[i]);
                if (!IsOverdrawn(after) && Differ(pulses[k], [.. before, time, .. parameters], Reached))
                    return true;
                next = field.IsDiscrete || (step + 1) % StepsPerPulse == 0 ? after : next;
            }
            y = field.HasDelays ? [.. next[..field.Present], .. field.Delayed.Select(delayed => y[delayed.Source])]
                : field.IsConstrained ? dynamics.Resume(parameters, dynamics.StateOf(next)).Y
                : next;
        }
        return false;
    }

    private double Moved(int i, double coordinate, double change)
    {
        double most = Stride * (dynamics.IsLogarithmic(i) ? 1 : field.IsSpecies(i) && coordinate > 0 ? coordinate : SizeOf(i, coordinate));
        return coordinate + Math.Clamp(change, -most, most);
    }

    private double SizeOf(int i, double value) => Math.Abs(value)
        + (i < dynamics.Ode.Kept.Length ? CloseToZero * dynamics.Ode.Domain.Typical[dynamics.Ode.Kept[i]] : 0);

    // Rough steps may cross a bound that the equations keep to, which leaves nothing of the distance to it.
    private bool IsInRange(double[] y) => y.Select((coordinate, i) => field.IsAbsent(i, coordinate)
        ? i < dynamics.Ode.Kept.Length || field.HasDelays
        : Math.Abs(dynamics.IsLogarithmic(i) ? coordinate : coordinate == 0 ? 0 : Math.Log(Math.Abs(coordinate))) < DeepestLog)
        .All(ok => ok);

    // Holding a species at zero, and sliding along it, are meant to depart from the text.
    private bool IsPressed(double[] y) => Enumerable.Range(0, field.Present).Any(i =>
        field.IsAbsent(i, y[i]) && (dynamics.Ode.Roles[i] != Role.Species || (field.HasThresholds && !dynamics.IsLogarithmic(i))));

    private bool IsOverdrawn(double[] y) =>
        Enumerable.Range(0, field.Present).Any(i => field.IsAbsent(i, y[i]) && dynamics.Ode.Roles[i] == Role.Held);

    private bool Differ(BoundsTape written, double[] at, Func<int, double> rewritten)
    {
        double Margin(int k) => k >= field.Size ? 0 : Close * (field.IsSpecies(k) ? at[k] : SizeOf(k, at[k]));
        Bounds Around(int k) => new(at[k] - Margin(k), at[k] + Margin(k));
        bool Excludes(Bounds bounds, double value) => double.IsNegativeInfinity(value) ? bounds.Low > VectorField.Trace
            : double.IsNaN(value) ? double.IsFinite(bounds.Low + bounds.High) && bounds.Low * bounds.High > 0
            : value < bounds.Low - VectorField.Trace || value > bounds.High + VectorField.Trace;
        return written.Evaluate(variable => Around(Array.IndexOf(inputs, variable))).Where((bounds, i) => Excludes(bounds, rewritten(i)))
            .Any();
    }
}
