using System.Text.Json;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Plots.Page;

/// <summary>Writes the module <c>equations.js</c>: how a model starts, and the engine's own recorded programs that integrate it.</summary>
internal static class EquationScript
{
    /// <summary>An implicit step grows with the cube of the states. One of more operations would not fit a browser's stack.</summary>
    private const int MostOperations = 40_000;

    public static string Of(ModelDynamics dynamics)
    {
        var (field, equations, pulses) = (dynamics.Field, dynamics.Model.Equations, dynamics.Ode.Pulses.Where(pulse => pulse.IsTimed));
        (string, Expr[])[] atPoint = [("p", field.Parameters)],
            inStates = [("y", field.Natural.States), ("t", [field.Natural.Time]), .. atPoint];
        var exports = new Dictionary<string, string>
        {
            ["initial"] = JavaScript.Function([("p", equations.Axes), ("s", equations.Starts)], dynamics.Ode.Initial),
            ["naturalRates"] = JavaScript.Function(inStates, field.Natural.Rates),
            ["naturalDiagonal"] = JavaScript.Function(inStates, [.. field.Natural.Jacobian.Select((row, i) => row[i])]),
            ["firstPulses"] = JavaScript.Function(atPoint, [.. pulses.Select(pulse => PulseTimes.FirstOf(pulse.Every, pulse.Offset))]),
            ["spans"] = JavaScript.Function(atPoint, [.. field.Lags, .. pulses.Select(pulse => pulse.Every)]),
        };

        // The engine would meet an event by starting again in other coordinates. The page has only these, and goes on while it can.
        field = field with { Events = Array.ConvertAll(field.Events, _ => Expr.False) };
        Method[] methods = field.Noise is null ? [Method.DormandPrince, Method.Rosenbrock] : [Method.DormandPrince];
        var programs = methods.Select(method => new OpenEndedProgram(field, method))
            .Where((program, k) => k == 0
                || program.Phases.All(phase => Traversal.InOrder(phase.Assignments.Select(a => a.Value)).Count <= MostOperations));
        exports["programs"] = $"[{string.Join(", ", programs.Select(Of))}]";
        exports["Status"] = Json(Enum.GetValues<Status>().ToDictionary(status => $"{status}", status => (int)status));
        return JavaScript.Prelude + string.Concat(exports.Select(one => $"export const {one.Key} = {one.Value};\n"));
    }

    private static string Of(OpenEndedProgram program)
    {
        var (slots, orbit) = (program.Slots, program.Orbit);
        int[] All(Expr[] some) => Array.ConvertAll(some, slot => slots[slot]);
        var places = new
        {
            Status = slots[Slots.Status],
            Time = slots[orbit.Time],
            Step = slots[orbit.Step],
            Tolerance = slots[orbit.Tolerance],
            MaxStep = slots[orbit.MaxStep],
            StepLimit = slots[orbit.StepLimit],
            Strain = slots[orbit.Strain],
            Until = slots[program.Until],
            Parameters = All(orbit.Field.Parameters),
            Y = All(orbit.Y),
            Slope = All(orbit.Slope),
            Peak = All(orbit.Peak),
            FirstPulses = All(program.FirstPulses),
        };
        var phases = program.Phases.Select(phase =>
            $"{(int)phase.Serves}: {{ history: {Json(Places(phase.Routine, slots))}, run: {JavaScript.Function(phase, slots)} }}");
        return $"{{ size: {slots.Count}, places: {Json(places)}, phases: {{ {string.Join(", ", phases)} }} }}";
    }

    // What past.js needs to be the routine.
    private static object? Places(Routine? routine, Slots slots) => routine is not HistoryRoutine(var ring, var first, _) ? null : new
    {
        First = slots[first],
        ring.Components,
        ring.Lags,
        ring.Stages,
        HistoryRing.Coefficients,
        HistoryRing.Inwards,
        HistoryRing.Pending,
        HistoryRing.Clock,
        HistoryRing.Step,
        Start = HistoryRing.Record + HistoryRing.Start,
        PerTime = HistoryRing.Record + HistoryRing.PerTime,
        Polynomials = HistoryRing.Record + HistoryRing.Polynomials,
        Share = ring.Share(0),
        Lag = ring.Lag(0),
        Reading = ring.Reading(0, 0),
    };

    private static string Json(object? value) => JsonSerializer.Serialize(value, JsonSerializerOptions.Web);
}
