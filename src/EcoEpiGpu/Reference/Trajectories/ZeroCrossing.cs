using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>
/// Tries the presumption that a state is a population, once it has reached zero: the equations are followed on as they are written. A
/// state that lives on below zero, or comes back, is none. One that runs away was a population, and has died out.
/// </summary>
internal sealed class ZeroCrossing
{
    private const double Tolerance = 1e-6;

    /// <summary>Enough for a species that is held to collapse within one look. A look also ends once the time has grown fourfold.</summary>
    private const int StepsPerLook = 256;

    /// <summary>Several turns of an oscillation. The trial goes on beyond that, to the most, only while some state is sinking.</summary>
    private const int LeastSteps = 512;
    private const int MostSteps = 16_384;

    /// <summary>
    /// Under forcing an interruption gives no date, and a trial that starts again has this many steps in which to get as far.
    /// </summary>
    private const int StepsAgain = 4 * MostSteps;

    /// <summary>A state is below zero, rather than decaying to it with some error, beyond this share of its peak.</summary>
    private const double Noise = 1e-6;

    /// <summary>It stays below zero if it ends beyond this share.</summary>
    private const double Lasting = 1e-3;

    /// <summary>A look that covers less than this share of the time so far is closing in on a singularity.</summary>
    private const double Standstill = 1e-10;

    /// <summary>A state this many times further below zero than it ever was above has run away, if it is still sinking.</summary>
    private const double Runaway = 1e9;

    private readonly ModelDynamics presumed, trial;
    private readonly Interruption at;
    private readonly Integrator integrator;
    private readonly int[] open;
    private readonly Tape divisors;
    private readonly double[] firstDivisors;
    private readonly HashSet<int> crossed = [], returned = [];
    private readonly bool restarts;
    private int[] sinking = [];
    private bool isSingular, isSettled;

    private ZeroCrossing(IFlow flow, ModelDynamics presumed, ModelDynamics trial, Interruption at, double[] start)
    {
        (this.presumed, this.trial, this.at) = (presumed, trial, at);
        open = [.. Enumerable.Range(0, trial.Field.Present).Where(i => presumed.Field.IsSpecies(i) && !trial.Field.IsSpecies(i))];
        divisors = trial.TapeOf(trial.Field.Natural, Poles.Divisors(trial.Field.Natural.Rates)
            .Where(divisor => divisor.DependsOn(open.Select(i => trial.Ode.States[i]))).ToArray());
        firstDivisors = divisors.Evaluate([.. trial.WithPast(at.State), at.Time, .. at.Parameters]);

        // Where a point is not enough to go on from, the trial begins at the start.
        restarts = !trial.Model.Kind.Can(Ability.TrialFromInterruption);
        var trajectory = restarts ? trial.Launch(at.Point, start) : trial.Resume(at.Parameters, Pushed(presumed, at));
        integrator = new Integrator(flow, trial, trajectory with
        {
            Peak = [.. trajectory.Peak.Select((peak, i) => restarts || trial.Field.IsSpecies(i) ? peak : at.Peak[i])],
            Method = Method.DormandPrince,
            Tolerance = Tolerance,
            MaxStep = trial.Model.Solver.MaxStep,
            Time = restarts ? 0 : at.Time,
            Duration = double.PositiveInfinity,
            StepLimit = restarts ? trial.Limits.StepLimit : MostSteps,
        });
    }

    /// <summary>What to assume of a trajectory that was interrupted, when it starts again.</summary>
    /// <param name="variants">Of the model.</param>
    /// <param name="assumed">What it had been started with.</param>
    /// <param name="at">The interruption.</param>
    /// <param name="start">Of the trajectory, as the model's states.</param>
    /// <param name="flowOf">Gives the flow on which to try the equations.</param>
    /// <param name="isFinite">Whether it is wanted only up to some time. Running away later is then not enough to have it held.</param>
    public static Task<Assumptions> Revise(
        ModelVariants variants, Assumptions assumed, Interruption at, double[] start, Func<ModelDynamics, IFlow> flowOf, bool isFinite)
    {
        if (at.Kind == EventKind.CounterFalls)
            return Task.FromResult(assumed.With(at.Subject, start[at.Subject] < 0 ? Premise.Signed : Premise.Falls));
        if (variants.Model.Structure.IsListed)
            return Task.FromResult(assumed.With(at.Subject, Premise.Held));
        if (variants.Model.File.HoldsAtZero == false)
            return Task.FromResult(assumed.With(at.Subject, Premise.Crosses));
        var trial = variants[assumed.ForTrial()];
        return new ZeroCrossing(flowOf(trial), variants[assumed], trial, at, start).Judge(assumed, isFinite);
    }

    // The trial has no noise, so it begins where a noise that is still at work at zero would take the state.
    private static double[] Pushed(ModelDynamics presumed, Interruption at)
    {
        var (ode, i) = (presumed.Ode, Array.IndexOf(presumed.Ode.Kept, at.Subject));
        double below = -Lasting * Math.Max(at.Peak[i], ode.Domain.Typical[at.Subject]);
        bool isPushed = ode.Domain.InCell(ode.Rates[i].Substitute(ode.States[i], 0), at.Point).DependsOn(ode.Noise.Variables);
        return [.. at.State.Select((value, j) => j == i && isPushed ? below : value)];
    }

    private async Task<Assumptions> Judge(Assumptions assumed, bool isFinite)
    {
        // Equations that divide by a state cannot be followed through its zero.
        double[] atZero = [.. at.State.Select((value, i) => trial.Ode.Kept[i] == at.Subject ? 0 : value)];
        if (trial.NaturalRates(trial.WithPast(atZero), at.Parameters).Any(double.IsInfinity))
            return assumed.With(at.Subject, Premise.Emptied);

        bool IsEarly() => integrator.Time < 2 * at.Time || (trial.Forcing.IsPresent && integrator.Steps < StepsAgain);
        while (restarts && integrator.Halt is null && open.All(i => integrator.Y[i] >= 0) && IsEarly())
            await integrator.Go(steps: 1);
        long before = integrator.Steps;
        while (integrator.Halt is null && !isSingular && !isSettled && integrator.Steps - before < MostSteps
            && (integrator.Steps - before < LeastSteps ? returned.Count < open.Length : sinking.Length > 0))
            Look([.. integrator.Y], await integrator.Go(duration: 3 * integrator.Time, steps: StepsPerLook));

        // The equations as they are written have no one answer, which the trajectory is to find for itself.
        if (crossed.Count == 0 && integrator.Halt is Status.Grazing or Status.PilingUp)
            return assumed.With(at.Subject, Premise.Crosses);

        Assumptions Marked(IEnumerable<int> states, Premise premise) =>
            states.Aggregate(assumed, (revised, i) => revised.With(trial.Ode.Kept[i], premise));
        double[] rates = trial.NaturalRates(trial.ValuesOf(integrator.Y), integrator.Parameters);
        int[] emptied =
            [.. crossed.Where(i => HasDiedOut(i, isFinite)).OrderByDescending(i => Math.Abs(rates[i] / integrator.Y[i])).Take(1)];

        // Only the surest finding is kept, since it changes what the other states do.
        return returned.Count > 0 && !isSingular ? Marked(returned, Premise.Crosses)
            : emptied.Length > 0 ? Marked(emptied, Premise.Emptied)
            : crossed.Any(i => presumed.Ode.Roles[i] == Role.Watched) ? Marked(crossed, Premise.Crosses)
            : assumed.With(at.Subject, isSingular ? Premise.Emptied : Premise.Held);
    }

    private void Look(double[] before, Segment look)
    {
        foreach (int i in open)
        {
            double noise = Noise * integrator.Peak[i];
            if (look.Low[i] < -noise)
                crossed.Add(i);
            if (crossed.Contains(i) && (look.End[i] > 0 || (before[i] < -noise && look.High[i] > 0)))
                returned.Add(i);
        }

        // With a negative slope of its own, a state is only on its way to a lower level, however slowly.
        double[] jacobian = trial.NaturalJacobian(trial.ValuesOf(integrator.Y), integrator.Parameters);
        bool IsUnchecked(int i) => integrator.Halt == Status.Escaped || !(jacobian[(i * trial.Size) + i] < 0);
        sinking = [.. crossed.Except(returned).Where(i => look.End[i] < (1 + Noise) * before[i] && IsUnchecked(i))];
        isSettled = look.Arrived && crossed.Count > 0 && open.All(i => look.High[i] - look.Low[i] <= Noise * integrator.Peak[i]);
        bool meetsPole = divisors.Evaluate([.. trial.ValuesOf(integrator.Y), integrator.Clock, .. integrator.Parameters]).Zip(firstDivisors)
            .Any(divisor => divisor.First / divisor.Second < (crossed.Count > 0 && !look.Arrived ? Noise : 0));
        isSingular = meetsPole || integrator.Halt == Status.Stalled || look.Duration < Standstill * (integrator.Time - at.Time)
            || sinking.Any(i => at.Peak[i] > 0 && integrator.Y[i] < -Runaway * at.Peak[i]);
    }

    private bool HasDiedOut(int i, bool isFinite)
    {
        var (domain, state, rate) = (presumed.Ode.Domain, trial.Ode.States[i], trial.Ode.AtRest.Rates[i]);
        // A state whose own equation keeps it positive has only been dragged down by another.
        if (returned.Contains(i) || presumed.Ode.Roles[i] != Role.Watched)
            return false;
        if (trial.IsCompartment(i))
            return true;
        if (isSingular || sinking.Contains(i))
            return !isFinite || Populations.IsHarvested(domain, trial.Ode.States, state, rate, at.Point);

        double[] atZero = trial.ValuesOf(integrator.Y);
        atZero[i] = 0;
        return integrator.Y[i] < -Lasting * integrator.Peak[i] && trial.NaturalRates(atZero, integrator.Parameters)[i] < 0
            && (Populations.BreedsByEncounters(domain, state, rate, at.Point) || Populations.IsConsumed(presumed.Ode.AtRest, i, at.Point));
    }
}
