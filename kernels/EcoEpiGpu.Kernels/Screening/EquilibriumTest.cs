using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Screening;

/// <summary>
/// Finds a root near the trajectory by Newton's method, and measures how far the equations are from linear between the two.
/// It works in the user's states, where a root with dead species is an ordinary one and invasion rates are eigenvalues.
/// <see cref="DecayTest"/> then decides.
/// </summary>
internal sealed class EquilibriumTest(Slots slots, Orbit orbit)
{
    private const int MostIterations = 8;

    /// <summary>In tolerances: the most that a conserved total drifts within the first pass's budget of steps.</summary>
    private const double TotalDrift = 1000;

    /// <summary>After a failed test, wait until the steps have grown by this factor, so that tests cost a fixed share at most.</summary>
    private const double Patience = 1.1;

    /// <summary>A species is heading for zero if Newton's step takes away more than this share of it.</summary>
    private const double DyingShare = 0.5;

    /// <summary>A free state near zero is measured against this share of its peak.</summary>
    private const double FreeScale = 1e-3;

    private readonly Expr iterations = slots.Add("iterations");
    private readonly Expr nextTry = slots.Add("next try");

    /// <summary>Dead species are exactly 0 in it.</summary>
    public Expr[] Root { get; } = slots.Add("root", orbit.Size);

    public DecayTest Decay { get; } = new(slots, orbit.Size, orbit.Precision);

    private int Size => orbit.Size;

    private VectorField Field => orbit.Field;

    /// <summary>How near a root must be, in relative terms. A threshold can hide a change of law at any distance.</summary>
    private double Reach => Field.HasThresholds ? 1e-6 : 3e-2;

    /// <summary>Convergence is quadratic, so a Newton step this small leaves only rounding.</summary>
    private double Converged => orbit.Precision.IsDouble ? 1e-8 : 1e-4;

    /// <summary>Adds one Newton step to a phase, and sends the trajectories that seem near a root on to <see cref="Polish"/>.</summary>
    public void Probe(Phase phase)
    {
        var x = orbit.Value;
        var change = NewtonStep(x);
        var near = orbit.Steps >= nextTry;
        for (int i = 0; i < Size; i++)
        {
            var dying = Field.IsSpecies(i) ? IsZero(i, x[i]) | (change[i] < -DyingShare) : Expr.False;
            near &= (dying & (orbit.Slope[i] <= 0) & (x[i] <= Reach * PeakValue(i))) | (!dying & (Abs(change[i]) <= Reach));
            phase[Root[i]] = Select(dying, 0, x[i] + (change[i] * Scale(i, x[i])));
        }
        phase[iterations] = 0;
        phase.When(near, nextTry, Patience * orbit.Steps);
        phase.When(near, Status.Polishing);
    }

    public Phase Polish()
    {
        var phase = new Phase(Status.Polishing, MostIterations) { [iterations] = iterations + 1 };
        var change = NewtonStep(Root);
        phase.Set(Root, Vector(Size, i => Root[i] + (change[i] * Scale(i, Root[i]))));
        phase.When(phase[iterations] >= MostIterations, Status.Running);
        phase.When(All(change.Select(c => Abs(c) <= Converged)), Status.Weighing);
        phase.When(!All(change.Select(c => Abs(c) <= DyingShare)), Status.Running);
        return phase;
    }

    public Phase Weigh()
    {
        var phase = new Phase(Status.Weighing);
        var x = orbit.Value;
        var scale = Vector(Size, i => Select(IsZero(i, Root[i]), Select(PeakValue(i) > 0, PeakValue(i), 1), Scale(i, Root[i])));
        // A species that is not there is not asked whether it could invade.
        var absent = Vector(Size, orbit.IsAbsent);
        var pinned = new PinnedField(orbit, Root, scale);
        var atRoot = ScaledJacobian(pinned.JacobianAt(Root), scale, absent);
        var here = ScaledJacobian(pinned.JacobianAt(x), scale, absent);

        var offset = Vector(Size, i => (x[i] - Root[i]) / scale[i]);
        var distance = Largest(offset.Select(Abs));
        var rates = pinned.RatesAt(x);
        var mismatch = Sum(
            Vector(Size, i => Select(absent[i], 0, Abs((rates[i] / scale[i]) - Sum(Vector(Size, j => atRoot[i][j] * offset[j]))))));
        var bending = DecayTest.Norm(Matrix(Size, (i, j) => here[i][j] - atRoot[i][j]));
        var nonlinearity = Max(bending, mismatch / (distance + Math.Sqrt(orbit.Precision.Epsilon)));
        if (pinned.Pulls)
        {
            // The root must be stable for the true total too, from which the trajectory's has drifted.
            var drift = 1 + (TotalDrift * orbit.Tolerance);
            var drifted = ScaledJacobian(pinned.JacobianAt(Vector(Size, i => drift * Root[i])), scale, absent);
            nonlinearity += DecayTest.Norm(Matrix(Size, (i, j) => drifted[i][j] - atRoot[i][j]));
        }

        // Nothing may feed a dead species; one that has collapsed may be pressed against zero.
        var ratesAtRoot = Field.Natural.RatesAt(Root, orbit.Time);
        var staysDead = All(Vector(Size, i => !IsZero(i, Root[i]) | Equal(ratesAtRoot[i], 0) | (absent[i] & (ratesAtRoot[i] < 0))));

        // Newton's method only nears a root at the origin, and would leave a number like 1e-38.
        for (int i = 0; i < Size; i++)
            phase.When(Abs(Root[i]) < Converged * FreeScale * scale[i], Root[i], 0);
        phase.Then(Status.Running);
        Decay.Begin(phase, staysDead & (distance <= Reach), atRoot, absent, nonlinearity, distance);
        return phase;
    }

    private Expr PeakValue(int i) => Field.ValueOf(i, orbit.Peak[i]);

    private Expr IsZero(int i, Expr x) => Field.IsSpecies(i) ? x <= orbit.Trace : Expr.False;

    private Expr Scale(int i, Expr x) => Field.IsSpecies(i) ? x : Max(Abs(x), FreeScale * orbit.Yardstick(i));

    // Relative to each state's scale, among the states that are not at zero.
    private Expr[] NewtonStep(Expr[] x)
    {
        var scale = Vector(Size, i => Scale(i, x[i]));
        var fixedAtZero = Vector(Size, i => IsZero(i, x[i]));
        var pinned = new PinnedField(orbit, x, scale);
        var jacobian = ScaledJacobian(pinned.JacobianAt(x), scale, fixedAtZero);
        var rates = pinned.RatesAt(x);
        return Elimination.Solve(
            Matrix(Size, (i, j) => i == j ? Select(fixedAtZero[i], 1, jacobian[i][i]) : jacobian[i][j]),
            Vector(Size, i => Select(fixedAtZero[i], 0, -rates[i] / scale[i])));
    }

    private Expr[][] ScaledJacobian(Expr[][] jacobian, Expr[] scale, Expr[] leftOut) =>
        Matrix(Size, (i, j) => Select(leftOut[i] | leftOut[j], 0, i == j ? jacobian[i][i] : jacobian[i][j] * scale[j] / scale[i]));
}
