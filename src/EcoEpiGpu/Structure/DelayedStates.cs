using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>Adds a model's delayed states to those that are integrated, as hidden ones.</summary>
internal static class DelayedStates
{
    /// <summary>A section of fewer dimensions than this, less one, could not show a complex pair of multipliers.</summary>
    private const int FewestStates = 3;

    /// <summary>A switch of a given past that is less than this share of the lag ahead has been reached.</summary>
    private const double Reached = 1e-9;

    public static OdeModel Append(OdeModel model, ModelStructure structure)
    {
        var equations = structure.Model.Equations;
        List<Delay> delays = [.. equations.Delays];
        if (delays is [])
            return model;
        if (model.Size + delays.Count < FewestStates)
            delays.Add(delays[0] with { Variable = Expr.Variable("delayed sample"), Lag = Domain.Generic(1) * delays[0].Lag });
        Expr[] added = [.. delays.Select(delay => delay.Variable)], sources = [.. delays.Select(delay => equations.States[delay.State])];

        // Only some cells were checked, and any other with a negative lag must have no verdict.
        Expr Lag(Delay delay) => model.Domain.IsNonNegative(delay.Lag) ? delay.Lag : Functions.Select(delay.Lag < 0, double.NaN, delay.Lag);

        // A species that starts at zero is given a seed, which is no part of its past.
        Expr? Before(Delay delay) => equations.History[delay.State] ?? (equations.Initial[delay.State] == Expr.Zero ? Expr.Zero : null);
        return model with
        {
            States = [.. model.States, .. added],
            Rates = [.. model.Rates[..model.Size], .. sources.Zip(added, (now, then) => now - then), .. model.Rates[model.Size..]],
            Pulses = [.. model.Pulses.Select(pulse => pulse.With(after => [.. after[..model.Size], .. added, .. after[model.Size..]]))],
            Initial = [.. model.Initial, .. delays.Select(delay => equations.Initial[delay.State])],
            Hidden = sources,
            Delayed = [.. delays.Select((delay, k) => new DelayedState(model.IndexOf(sources[k]), Lag(delay), Before(delay))
            {
                ToSwitch = Before(delay) is { } past && past.DependsOn(Equations.Time)
                    ? TimeSwitches.Ahead(past, Reached * delay.Lag) : null,
            })],
            HasDelayedTotal = structure.HasDelayedTotal,
            Domain = model.Domain with { Signed = [.. model.Domain.Signed, .. added.Where((_, k) => !model.IsSpecies(sources[k]))] },
        };
    }
}
