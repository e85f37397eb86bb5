using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Models;

/// <summary>Checks the values that a model's formulas take, in the cells of its <see cref="Model.Sample"/>.</summary>
internal static class SweepChecks
{
    /// <summary>A history is looked at this many times over each delay.</summary>
    private const int PastLooks = 64;

    /// <exception cref="InputException">A start, a pulse, a delay or a history is out of range.</exception>
    public static void Require(Model model)
    {
        RequireValidStarts(model);
        RequireValidPulses(model);
        RequireValidDelays(model);
        RequireValidHistory(model);
    }

    /// <summary>Some values that a state is given before t = 0. None if it is not delayed, or if it is its start.</summary>
    public static IEnumerable<double> PastOf(Model model, int state)
    {
        var equations = model.Equations;
        return equations.History[state] is not { } given ? [] :
            from delay in equations.Delays
            where delay.State == state
            from look in Enumerable.Range(1, PastLooks)
            let tape = new Tape(equations.Axes, [given.Substitute(Equations.Time, -delay.Lag * look / PastLooks)])
            from origin in model.Sample
            select tape.Evaluate(origin.Point)[0];
    }

    private static void RequireValidHistory(Model model)
    {
        foreach (var (i, name) in model.States.Index())
        {
            var at = model.File.History.Find(name)?.Location;
            double[] past = [.. PastOf(model, i)];
            if (!past.All(double.IsFinite))
                throw new InputException($"the history of '{name}' is not a finite number throughout its delay.", at);
            if (model.ListsAsSpecies(i) && past.Any(value => value < 0))
                throw new InputException($"'{name}' is a species, so its history cannot be below 0.", at);
        }
    }

    private static void RequireValidPulses(Model model)
    {
        foreach (var (table, pulse) in model.File.Pulses.Zip(model.Equations.Pulses).Where(pair => pair.Second.IsTimed))
        {
            var times = new Tape(model.Equations.Axes, [pulse.Every, pulse.Offset]);
            foreach (double[] values in model.Sample.Select(origin => times.Evaluate(origin.Point)))
            {
                string where = pulse.Every.IsConstant ? "" : " in part of the sweep";
                if (!(values[0] > 0 && double.IsFinite(values[0])))
                {
                    throw new InputException(
                        $"the period of a pulse must be above 0, and this is {Numbers.Rounded(values[0])}{where}.", table.Location);
                }
                if (!double.IsFinite(values[1]))
                    throw new InputException("the offset of a pulse must be a finite number.", table.Offset?.Location);
            }
        }
    }

    private static void RequireValidDelays(Model model)
    {
        double step = model.Solver.FixedStep ?? model.Solver.MaxStep;
        foreach (var delay in model.Equations.Delays)
        {
            int most = Delays.Capacity(model.Equations.Delays.DistinctBy(other => other.State).Count());
            var tape = new Tape(model.Equations.Axes, [delay.Lag]);
            foreach (double lag in model.Sample.Select(origin => tape.Evaluate(origin.Point)[0]))
            {
                string value = Numbers.Rounded(lag) + (delay.Lag.IsConstant ? "" : " in part of the sweep");
                if (!(lag >= 0 && double.IsFinite(lag)))
                    throw new InputException($"a delay must be finite and not negative, and this is {value}.", delay.At);
                if (lag / step > most - Delays.SpareSteps)
                {
                    throw new InputException(
                        $"a history holds {Numbers.Count(most - Delays.SpareSteps)} steps, too few for this delay, which is {value}. "
                        + $"Raise {(model.Solver.FixedStep is null ? "max_step" : "step")} under [solver].",
                        delay.At);
                }
            }
        }
    }

    // Only at the corners of the sweep. A bad start inside it costs one undecided cell.
    private static void RequireValidStarts(Model model)
    {
        var corners = Array.FindAll(model.Sample, origin =>
            model.Axes.Select((axis, d) => origin.Point[d] == axis[0] || origin.Point[d] == axis[axis.Points - 1]).All(end => end));
        var (file, problems) = (model.File, new Problems());
        foreach (var (i, name) in model.States.Index())
        {
            var at = file.Sweep.Find(name)?.Location ?? file.Starts.Find(name)?.Location ?? file.Initial.Find(name)?.Location;
            if (Array.Exists(corners, origin => !double.IsFinite(origin.Start[i])))
                problems.Add($"the start of '{name}' is not a finite number everywhere in the sweep.", at);
            else if (model.ListsAsSpecies(i) && Array.Exists(corners, origin => origin.Start[i] < 0))
                problems.Add($"'{name}' is a species, so it cannot start below 0.", at);
        }
        problems.ThrowIfAny();
    }
}
