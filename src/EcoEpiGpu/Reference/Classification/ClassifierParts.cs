using EcoEpiGpu.Reference.Trajectories;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// The tests that depend on how a trajectory moves. This base is for one that is all in its present point, and so can be moved and forked.
/// </summary>
internal class ClassifierParts(Integrator integrator)
{
    private readonly RestTest rest = new(integrator.Dynamics, integrator);

    public static ClassifierParts Of(Integrator integrator) =>
        integrator.Motion is ScalarHistory history ? new WithHistory(integrator, history) : new ClassifierParts(integrator);

    /// <summary>Null unless it has come to rest for good.</summary>
    public virtual Task<Verdict?> Rest() => rest.Examine();

    /// <summary>Lets it go on, if it can, after species in a ratio have all but vanished.</summary>
    public virtual void Lift() => VanishingRatio.Lift(integrator.Dynamics, integrator);

    /// <summary>Null unless its returns lengthen as on a cycle of saddles.</summary>
    public virtual async Task<Verdict?> Slowing(List<Segment> returns) =>
        Heteroclinic.IsSlowing(returns) ? await Heteroclinic.Judge(integrator.Dynamics, integrator, returns) : null;

    /// <summary>Follows up a lead of that lag. Failing a verdict, says whether it has left so many earlier returns behind.</summary>
    public virtual async Task<(Verdict? Verdict, bool HasMovedOn)> Close(ReturnMap returnMap, int lag, int returns)
    {
        var search = new CycleSearch(integrator.Dynamics, integrator, returnMap, lag);
        var verdict = await search.Run();
        bool movesOn = verdict is null && search.ReturnsSkipped > returns;
        if (movesOn)
            search.Commit();
        return (verdict, movesOn);
    }

    private sealed class WithHistory(Integrator own, ScalarHistory history) : ClassifierParts(own)
    {
        private readonly Integrator integrator = own;

        public override Task<Verdict?> Rest() => Task.FromResult(DelayedRest.Examine(integrator, history));

        public override void Lift()
        {
        }

        public override Task<Verdict?> Slowing(List<Segment> returns) => Task.FromResult<Verdict?>(null);

        public override async Task<(Verdict? Verdict, bool HasMovedOn)> Close(ReturnMap returnMap, int lag, int returns) =>
            (await new DelayedCycle(integrator.Dynamics, integrator, history, returnMap).Follow(lag), true);
    }
}
