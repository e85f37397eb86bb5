using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Proofs;
using EcoEpiGpu.Input;

namespace EcoEpiGpu;

/// <summary>An attempt to prove one equilibrium globally stable, at a model's own parameter values.</summary>
public sealed record Proof
{
    private Proof(string subject) => Subject = subject;

    /// <summary>Whether a Lyapunov function was verified. False never means that the equilibrium is unstable.</summary>
    public bool IsProved => Text is not null;

    /// <summary>Null if there is none with those species, or if the model cannot be proved at all.</summary>
    public EquilibriumPoint? Equilibrium { get; private init; }

    /// <summary>Why it is not proved. Null if it is.</summary>
    public string? Reason { get; private init; }

    /// <summary>The function, as a formula of the states and numbers alone. Null if it is not proved.</summary>
    public string? Lyapunov => Text?.Formula;

    /// <summary>As in "the coexistence equilibrium".</summary>
    internal string Subject { get; }

    internal FunctionText? Text { get; private init; }

    /// <summary>Null unless another attractor is known.</summary>
    internal Refutation? Refutation { get; private init; }

    /// <summary>Searches for a Lyapunov function, and if there is none, for another attractor.</summary>
    /// <param name="model">Its sweep plays no part.</param>
    /// <param name="of">As <see cref="StabilityOptions.Of"/>.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="InputException">The model has no such species or name, or has too many species.</exception>
    public static Proof Of(Model model, string? of = null, CancellationToken cancellation = default)
    {
        model = model.WithoutSweep();
        if (Prover.Obstacle(model) is { } obstacle)
            return new(of is null ? Target.Coexistence : $"the equilibrium {of}") { Reason = obstacle };
        var space = new StateSpace(new Balance(model));
        var (balance, target) = (space.Balance, Target.Of(space.Balance, of));
        var found = Array.FindAll(new EquilibriumSearch(balance).At([], cancellation), one => space.Contains(one.State, []));
        var best = found.Where(one => one.Face.Survivors == target.Survivors).OrderBy(one => one.Stability != Stability.Stable)
            .FirstOrDefault();
        var proof = new Proof(target.Words) { Equilibrium = best is null ? null : new(balance.Model, best) };
        if (best is not { Stability: Stability.Stable })
        {
            string instead = Array.Find(found, one => one.Stability == Stability.Stable)?.Face.Survivors is { } stable
                ? $" The equilibrium with {(stable.Length > 0 ? stable : "no species")} is stable."
                : "";
            string reason = best is null ? "there is no such equilibrium here." : $"it is not linearly stable: {best.Kind}.";
            return proof with { Reason = reason + instead };
        }

        var (certificate, failure) = new Prover(space).Prove([], best.State, cancellation);
        if (certificate is not null)
            return proof with { Text = new(certificate, balance.Model.States) };
        using var refuter = new Refuter(space, target, new(), new() { Device = "cpu" });
        if (refuter.Challenge([new(0, [], best.State, IsStable: true, found, [])], cancellation)[0].Refutation is not { } refutation)
            return proof with { Reason = failure };
        string start = string.Join(", ", refutation.Start.Select(x => $"{x.State} = {Numbers.Rounded(x.Value)}"));
        return proof with { Refutation = refutation, Reason = $"it is not globally stable: the start {start} leads to {refutation.By}." };
    }
}
