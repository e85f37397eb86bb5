using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Where the cycles of a branch are cut: at the point where one state, the marker, turns.</summary>
/// <param name="Face">The species present.</param>
/// <param name="Marker">That state.</param>
/// <param name="Peak">The peaks of a first cycle in the engine's coordinates. Those of the branch are centred on them.</param>
internal sealed record Section(Face Face, int Marker, double[] Peak)
{
    /// <summary>For the cycles that are born at a Hopf point. The marker is the state that moves most.</summary>
    public static Section Around(Bifurcation hopf, Balance balance, ModelDynamics dynamics)
    {
        double Unit(int i) => balance.Unit(i, hopf.State[i]);
        return new Section(
            hopf.Face, hopf.Face.States.MaxBy(i => hopf.Hopf!.Mode[i].Magnitude / Unit(i)),
            Charted(hopf.State.Select((value, i) => dynamics.IsLogarithmic(i) ? value : Unit(i)), dynamics));
    }

    /// <summary>A state in the engine's coordinates.</summary>
    public static double[] Charted(IEnumerable<double> state, ModelDynamics dynamics) =>
        [.. state.Select((value, i) => !dynamics.IsLogarithmic(i) ? value : value > 0 ? Math.Log(value) : VectorField.AbsentLog)];
}
