using System.Runtime.CompilerServices;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Verdicts;

/// <summary>Verdicts on trajectories that are given in the coordinates of some dynamics.</summary>
internal static class DynamicsVerdicts
{
    private static readonly ConditionalWeakTable<ModelDynamics, VerdictMaker> Makers = [];
    private static readonly ConditionalWeakTable<ModelDynamics, VerdictWitness> Witnesses = [];

    extension(ModelDynamics dynamics)
    {
        public VerdictMaker Verdicts => Makers.GetValue(dynamics, dynamics => new(dynamics.Model, dynamics.Ode, dynamics.Field.Kinds));

        public VerdictWitness VerdictWitness => Witnesses.GetValue(dynamics, dynamics => new(dynamics));
    }

    /// <summary>The verdict on a trajectory at those coordinates, one of whose states runs away.</summary>
    public static Verdict Unbounded(this ModelDynamics dynamics, int state, double[] y) =>
        new(Regime.Unbounded) { Evidence = new Evidence { Runaway = (dynamics.Ode.Kept[state], dynamics.ValueOf(state, y[state]) < 0) } };

    /// <summary>What becomes of a trajectory that can go no further, at those coordinates and with those peaks.</summary>
    public static Verdict Halted(this ModelDynamics dynamics, Status status, double[] parameters, double[] y, double[] peak, double time) =>
        dynamics.EventOf(status) switch
        {
            null => Reasons.Undecided(Reasons.Of(status)),
            { Kind: EventKind.DigitsLost } lost => Reasons.Undecided(Reasons.DigitsLost(lost.State.Name)),
            var (kind, state, _) => new Verdict(Regime.Undecided)
            {
                Evidence = new Evidence
                {
                    Interruption = new Interruption(
                        kind, Array.IndexOf(dynamics.Model.Equations.States, state), parameters[..dynamics.Model.Axes.Count], parameters,
                        dynamics.StateOf(y), dynamics.StateOf(peak), time),
                },
            },
        };
}
