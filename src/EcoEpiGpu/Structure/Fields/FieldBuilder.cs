using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>Chooses each state's coordinate from the structure of its equation, and writes the equations in those coordinates.</summary>
internal sealed class FieldBuilder
{
    /// <summary>
    /// A logarithm is about to reach zero when a drain outweighs its own growth, and the inverse of the time gone, by this.
    /// </summary>
    private const double Plunge = 1e6;

    /// <summary>A turn takes thirty steps or more, so with these an integrand's jump is placed to a thousandth of it.</summary>
    private const int PanelsAcrossSwitch = 16;

    private readonly OdeModel model;
    private readonly Expr[] states;
    private readonly Expr[] coordinates;
    private readonly Expr[] rates;
    private readonly PerCapita[] perCapita;
    private readonly StateKind[] kinds;
    private readonly Poles poles;
    private readonly Func<Expr[], Expr[]> rearrange;
    private readonly bool hasLogarithms;
    private readonly int[][] pools;

    public FieldBuilder(OdeModel model, bool hasFixedStep, Rewriting rewriting)
    {
        (hasLogarithms, rearrange) = rewriting;
        (this.model, states, rates) = (model, model.States, Signals.WithoutOverflow(model.Rates[..model.Size], model.States));
        coordinates = [.. states.Select(state => Expr.Variable($"coordinate {state.Name}"))];
        perCapita = [.. states.Select(state => new PerCapita(model.Domain, state))];
        bool[] reachesZero = [.. Indices.Select(i => !model.IsFree(i) && PartsOf(i) is null && CanReachZero(i))];
        (poles, pools) = (new Poles(model, reachesZero), Pools.Of(model));

        // A fixed step cannot follow the logarithm of a species that is being fed up from zero, and nor can a seed wait for a delay.
        bool[] isFedFromZero = JumpBuilder.FedFromZero(model, perCapita);
        bool IsFedLate(int i) =>
            Split(i).Remainder.DependsOn(states[model.Present.Length..]) && MayStartEmpty(i);
        bool IsFedSmoothly(int i) => Split(i).Remainder is var feed && !isFedFromZero[i] && !IsFedLate(i)
            && !feed.DependsOn(model.Noise.Variables)
            && (feed == Expr.Zero || !(hasFixedStep || StateSwitches.Switches(feed, [.. states, Equations.Time])));
        StateKind KindOf(int i) => model.IsFree(i) ? StateKind.Free
            : !hasLogarithms || reachesZero[i] || poles.IsDependent(i) || PartsOf(i) is not null || !IsFedSmoothly(i)
            ? StateKind.Absorbing
            : StateKind.Logarithmic;
        kinds = [.. Indices.Select(KindOf)];

        // A past that is given may be zero for a while, and then not.
        foreach (var delayed in model.Delayed.Where(delayed => kinds[delayed.Source] == StateKind.Logarithmic))
            kinds[delayed.Source] = (delayed.Before ?? 0) == Expr.Zero ? StateKind.Logarithmic : StateKind.Absorbing;
        foreach (var (k, delayed) in model.Delayed.Index())
            kinds[model.Kept.Length + k] = kinds[delayed.Source];

        // A species fed from outside the logarithmic ones needs no logarithm, and those it feeds then need none either.
        while (Indices.FirstOrDefault(i => kinds[i] == StateKind.Logarithmic && FeedPerHead(i) is null, -1) is >= 0 and var fed)
            kinds[fed] = StateKind.Absorbing;
        foreach (int total in Indices.Where(i => PartsOf(i)?.Parts.All(part => kinds[part] == StateKind.Logarithmic) is true))
            kinds[total] = StateKind.Logarithmic;
    }

    private IEnumerable<int> Indices => Enumerable.Range(0, states.Length);

    /// <summary>The equations in the user's own states, in their cheaper form, and safe to integrate through a collapse.</summary>
    public OdeSystem Plain()
    {
        var cheapest = Factoring.Cheaper(rates, rearrange(Vector(states.Length, Factored)));
        return new OdeSystem(states, Equations.Time, HoldAtZero(cheapest));
    }

    /// <summary>The rates in the user's own states, as they are needed to leave zero.</summary>
    public Expr[] Seeding() => model.Noise.Without(poles.Defined(Vector(states.Length, FromZero)));

    /// <summary>The field, and what each of its events means.</summary>
    public (VectorField Field, Event[] Events) Build()
    {
        var values = Vector(states.Length, i => kinds[i] == StateKind.Logarithmic ? Population(coordinates[i]) : coordinates[i]);
        Expr[] Charted(Expr[] expressions) => Traversal.Substitute(expressions, states, values);
        Event[] events = [.. Indices.Where(i => model.Roles[i] == Role.Watched).Select(ReachingZero), .. poles.Events, .. model.Events];
        var jumps = new JumpBuilder(model, kinds, coordinates, perCapita);
        var (noise, charted) = (model.Noise, Charted(HoldAtZero(rearrange(Vector(states.Length, RateOfCoordinate)))));
        var field = new VectorField(
            kinds,
            model.Parameters,
            new OdeSystem(states, Equations.Time, noise.Without(poles.Defined(rates))),
            new OdeSystem(coordinates, Equations.Time, noise.Without(charted)),
            Charted(VanishingDenominators()),
            rates.Concat(model.Triggers).Any(formula => StateSwitches.Switches(formula, states)))
        {
            Comparisons = [.. model.Triggers.SelectMany(Trigger.ComparisonsIn).Distinct()],
            Noise = noise.IsPresent ? DiffusionOf(charted, Charted(model.Risks)) : null,
            Events = noise.Without(Charted([.. events.Select(happening => happening.Condition)])),
            Jumps = [.. model.Pulses.Select(pulse => jumps.Of(pulse, events, Charted))],
            IsDiscrete = model.Kind.Has(Feature.Generations),
            MayBeginLate = model.Delayed.Length > 0 || (Indices.Any(i => kinds[i] != StateKind.Logarithmic && MayStartEmpty(i))
                && (Forcing.IsIn(model) || rates.Any(rate => StateSwitches.Switches(rate, states)))),
            Delayed = Array.ConvertAll(model.Delayed, delayed =>
                delayed.Before is not null && kinds[delayed.Source] == StateKind.Logarithmic
                    ? delayed with { Before = VectorField.AbsentLog }
                    : delayed),
            HasDelayedTotal = model.HasDelayedTotal,
            Totals = [.. model.Totals.Weights.Select(weights => Vector(states.Length, i => weights.ElementAtOrDefault(i) ?? 0))],
            Constraints = [.. model.Constraints.Select(sum => sum.Sum(states) - sum.Total)],
            Followers = [.. Indices.Where(i => PartsOf(i) is not null)],
            Panels = model.Rates[model.Size..].Any(rate => StateSwitches.Switches(rate, states)) ? PanelsAcrossSwitch : 1,
            Integrands = Charted(Floored(Signals.WithoutOverflow(noise.Without(model.Rates[model.Size..]), states))),
        };
        return (field, events);
    }

    // Noise does not revive a species that is at zero and has nothing to feed it.
    private Diffusion DiffusionOf(Expr[] charted, Expr[] risks)
    {
        var quiet = model.Noise.Without(charted);
        Expr IsGone(int i) => kinds[i] == StateKind.Absorbing ? (coordinates[i] <= VectorField.Trace) & (quiet[i] <= 0) : Expr.False;
        Expr[] Column(Expr noise) =>
            [.. model.Noise.Without(Derivative.Of(charted, noise)).Select((factor, i) => Select(IsGone(i), 0, factor))];
        return new(kinds, quiet, Array.ConvertAll(model.Noise.Variables, Column)) { Risks = risks, Pools = pools };
    }

    // An absorbing species feeds nothing from below zero.
    private Expr[] Floored(Expr[] expressions) => Traversal.Substitute(
        poles.Defined(expressions), states, Vector(states.Length, i => kinds[i] == StateKind.Absorbing ? Max(0, states[i]) : states[i]));

    // And it is held at zero while its rate is negative. One that was emptied does not breed from its trace when a harvest pauses.
    private Expr[] HoldAtZero(Expr[] unheld)
    {
        var floored = Floored(unheld);
        Expr AtZero(int i) => model.Roles[i] == Role.Held ? floored[i].Substitute(states[i], 0) : floored[i];
        return Vector(states.Length, i =>
            kinds[i] == StateKind.Absorbing ? Select(states[i] <= VectorField.Trace, Max(0, AtZero(i)), floored[i]) : floored[i]);
    }

    private Event ReachingZero(int i)
    {
        var atZero = poles.Defined([rates[i]])[0].Substitute(states[i], 0);
        if (model.Pulses.Length > 0 && model.Domain.IsNonNegative(atZero))
            return new Event(EventKind.ReachesZero, states[i], Expr.False);
        if (kinds[i] == StateKind.Absorbing)
            return new Event(EventKind.ReachesZero, states[i], (states[i] <= VectorField.Trace) & ((atZero < 0) | (Variance(atZero) > 0)));

        // A logarithm cannot leave zero in either direction.
        var (drain, isStuck) = (-FeedPerHead(i)!, (coordinates[i] < VectorField.PresentLog) & (Abs(atZero) > 0));
        var plunges = (drain * Equations.Time > Plunge) & (drain > Plunge * Abs(Factoring.ProductsLast(Split(i).Growth)));
        return new Event(EventKind.ReachesZero, states[i], model.Initial[i].Value > 0 ? plunges : plunges | isStuck);
    }

    private Expr Variance(Expr rate) => Sum(model.Noise.Variables.Select(noise => Pow(Derivative.Of([rate], noise)[0], 2)));

    private bool MayStartEmpty(int i) => !model.Domain.IsNeverZeroAtStart(model.Initial[i]);

    private (Expr Growth, Expr Remainder) Split(int i) => perCapita[i].Split(rates[i]);

    private Expr Factored(int i) => kinds[i] == StateKind.Logarithmic && Split(i) is var (growth, feed)
        ? (states[i] * Factoring.ProductsLast(growth)) + feed
        : rates[i];

    private Expr RateOfCoordinate(int i)
    {
        if (i >= states.Length - model.Delayed.Length)
            return 0;
        if (kinds[i] != StateKind.Logarithmic)
            return FromZero(i);
        if (PartsOf(i) is { } sum)
            return MeanRate(sum);
        var rate = Factoring.ProductsLast(Split(i).Growth) + FeedPerHead(i)!;

        // With no season to keep the time short, a species that a pulse has emptied would in the end grow back from nothing.
        bool staysPresent = model.Initial[i] is { IsConstant: true, Value: > 0 } && model.Pulses.All(pulse => pulse.IsTimed);
        return staysPresent ? rate : Select(coordinates[i] > VectorField.PresentLog, rate, 0);
    }

    // A species that starts at zero is all made of its first inflow, which must not be lost to rounding, as in 1 - exp(-1e-20).
    private Expr FromZero(int i) => !hasLogarithms || model.IsFree(i) || !MayStartEmpty(i) ? rates[i]
        : Indices.Where(j => !model.IsFree(j)).Aggregate(rates[i], (rate, j) => perCapita[j].WithoutCancelling(rate));

    private Constraint? PartsOf(int total) => Array.Find(model.Constraints, constraint => constraint.Total == states[total]);

    // Weighted against the largest part, so that it stays right when all of them underflow.
    private Expr MeanRate(Constraint sum)
    {
        var largest = sum.Parts.Select(i => coordinates[i]).Aggregate(Max);
        var shares = Vector(states.Length, i => Population(coordinates[i] - largest));
        return sum.Sum(Vector(states.Length, i => sum.Parts.Contains(i) ? shares[i] * RateOfCoordinate(i) : 0)) / sum.Sum(shares);
    }

    // It cannot if its losses vanish in proportion to it. A watched species is taken not to, until it does.
    private bool CanReachZero(int i) => !Populations.LosesInProportion(model.Domain, states[i], Split(i).Growth)
        || (model.Roles[i] == Role.Held && model.Pulses.Length == 0)
        || (model.Roles[i] is Role.Species or Role.Held && !model.Domain.IsNonNegative(Split(i).Remainder));

    private Expr? FeedPerHead(int i) => PerHead(Split(i).Remainder, -coordinates[i], i, from: 0, fed: false);

    // Takes the other species' factors into the exponent, so that the ratio of two species stays right when both underflow.
    private Expr? PerHead(Expr feed, Expr exponent, int owner, int from, bool fed)
    {
        if (feed == Expr.Zero)
            return feed;
        HashSet<Expr> used = [.. Traversal.InOrder([feed])];
        foreach (int j in Indices.Skip(from).Where(j => j != owner && kinds[j] == StateKind.Logarithmic && used.Contains(states[j])))
        {
            var (factor, rest) = perCapita[j].Split(feed);
            if (factor == Expr.Zero)
                continue;
            return PerHead(factor, exponent + coordinates[j], owner, j + 1, true) is { } with
                && PerHead(rest, exponent, owner, j + 1, fed) is { } without
                ? with + without
                : null;
        }
        return (fed || IsNoisyAndFedFromOutside(owner, feed)) && !(MayStartEmpty(owner) && MayBeginLate(feed))
            ? feed * Population(exponent)
            : null;
    }

    // Its own noise takes it through many powers of ten, however steady the feed.
    private bool IsNoisyAndFedFromOutside(int i, Expr feed) => rates[i].DependsOn(model.Noise.Variables) && !feed.DependsOn(states)
        && !MayStartEmpty(i) && model.Pulses.Length == 0 && !pools.Any(pool => pool.Contains(i));

    // A logarithm leaves zero at the start or never. So each factor of its feed must be at work from the start, or be zero for good.
    private bool MayBeginLate(Expr factor) => model.Domain.Varies(factor) && factor.Op switch
    {
        Op.Multiply => MayBeginLate(factor.A) || MayBeginLate(factor.B),
        Op.Divide or Op.Negate => MayBeginLate(factor.A),
        _ when model.Domain.IsNeverZeroAtStart(Traversal.Substitute([factor], [.. states, Equations.Time], [.. model.Initial, 0])[0]) =>
            false,
        Op.Add when model.Domain.IsNonNegative(factor.A) && model.Domain.IsNonNegative(factor.B) =>
            MayBeginLate(factor.A) || MayBeginLate(factor.B),
        _ => true,
    };

    private Expr[] VanishingDenominators()
    {
        Expr[] logarithmic = [.. states.Where((_, i) => kinds[i] == StateKind.Logarithmic)];
        var vanishing = Poles.Vanishing(rates, logarithmic);
        bool Divides(int i) => vanishing.Any(divisor => divisor.DependsOn(states[i]));

        // What drains a species, as I does the N in I/N, is as much in the denominator as if N were written S + I.
        var drains = Indices.Where(i => model.Roles[i] == Role.Watched && kinds[i] == StateKind.Logarithmic && Divides(i))
            .Select(i => states[i] + Sum(logarithmic.Where(other => other != states[i] && Split(i).Remainder.DependsOn(other))));
        var totals = Indices.Where(total => PartsOf(total)?.Parts.All(Divides) is true).Select(total => states[total]);
        return [.. vanishing, .. drains, .. totals];
    }
}
