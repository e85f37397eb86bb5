using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>
/// Finds a root near the trajectory by Newton's method, and measures how far the equations are from linear between the two.
/// It works in the user's states, where a root with dead species is an ordinary one and invasion rates are eigenvalues.
/// <see cref="DecayTest"/> then decides.
/// </summary>
internal sealed class EquilibriumTest : RestTest
{
    private const int MostIterations = 8;

    /// <summary>In tolerances: the most that a conserved total drifts within the first pass's budget of steps.</summary>
    private const double TotalDrift = 1000;

    /// <summary>After a failed test, wait until the steps have grown by this factor, so that tests cost a fixed share at most.</summary>
    private const double Patience = 1.1;

    /// <summary>Or until the time has grown by this, as it does in a few implicit steps.</summary>
    private const double TimePatience = 10;

    /// <summary>A species is heading for zero if Newton's step takes away more than this share of it.</summary>
    private const double DyingShare = 0.5;

    /// <summary>A free state near zero is measured against this share of its peak.</summary>
    private const double FreeScale = 1e-3;

    /// <summary>This near, the trajectory is on the root as far as the integrator can tell, and what seems nonlinear is rounding.</summary>
    private const double Touching = 1e-7;

    /// <summary>A start must seem this near a root. Few are, and a test that fails costs its lane a round of steps.</summary>
    private const double StartReach = 1e-4;

    /// <summary>Below this share of their peaks, dying species can no longer move a frozen state along its line of equilibria.</summary>
    private const double Spent = 1e-13;

    /// <summary>A large model's test costs about as many steps as this share of the entries of its Jacobian.</summary>
    private const double StepsPerEntry = 1.0 / 16;

    private readonly Orbit orbit;
    private readonly Expr iterations, nextTry, lastTry;

    // The states whose rates vanish with the other species, as the susceptibles' does at the end of an epidemic.
    private readonly bool[] mayFreeze;

    // For a model too large to unroll.
    private readonly StoredMatrix? stored;
    private readonly Expr[] solution = [], lastSeen = [];

    public EquilibriumTest(Slots slots, Orbit orbit)
    {
        (this.orbit, iterations, nextTry, Root) = (orbit, slots.Add("iterations"), slots.Add("next try"), slots.Add("root", orbit.Size));
        lastTry = slots.Add("last try");
        var natural = Field.Natural;
        Expr RateAlone(int i) =>
            natural.At([natural.Rates[i]], Vector(Size, j => j != i && Field.IsSpecies(j) ? 0 : natural.States[j]), natural.Time)[0];
        mayFreeze = [.. natural.States.Select((x, i) => !Field.Constraints.Any(sum => sum.DependsOn(x)) && RateAlone(i) == Expr.Zero)];
        if (Size > StoredMatrix.MostUnrolled)
        {
            stored = new StoredMatrix(slots, new PinnedField(orbit, Root, Root, Frozen(Root)).JacobianAt(Root));
            (solution, lastSeen) = (slots.Add("newton step", Size), slots.Add("last seen", Size));
        }
        Decay = new DecayTest(slots, Size, orbit.Precision, stored);
    }

    /// <summary>Dead species are exactly 0 in it.</summary>
    private Expr[] Root { get; }

    private DecayTest Decay { get; }

    public override Phase[] Phases => [Polish(), Weigh(), Decay.Square()];

    private int Size => orbit.Size;

    private VectorField Field => orbit.Field;

    /// <summary>
    /// How near a root must be, in relative terms. A threshold can hide a change of law at any distance. A dear test waits longer.
    /// </summary>
    private double Reach => Field.HasThresholds ? 1e-6 : stored is null ? 3e-2 : 3e-3;

    /// <summary>Convergence is quadratic, so a Newton step this small leaves only rounding.</summary>
    private double Converged => orbit.Precision.IsDouble ? 1e-8 : 1e-4;

    private Expr[] WithoutSpent => !mayFreeze.Contains(true) ? orbit.Value
        : Vector(Size, i => Select(IsFalling(i) & (orbit.Value[i] < Spent * PeakValue(i)), 0, orbit.Value[i]));

    private Expr Spirals => Decay.SpiralRate < 0;

    public override RestOutputs AddTo(Layout outputs) => new(outputs.Add(Decay.Rate), outputs.Add(Root));

    public override void Probe(Phase phase)
    {
        var (near, root) = stored is null ? ByNewtonStep() : ByStillness(phase);
        near &= (orbit.Steps >= nextTry) | (orbit.Time > TimePatience * lastTry);
        phase.When(near, lastTry, orbit.Time);
        phase.Set([iterations, Decay.SpiralRate, .. Root], [0, 0, .. root]);
        phase.When(near, nextTry, Max(Patience * orbit.Steps, stored is null ? 0 : orbit.Steps + (StepsPerEntry * Size * Size)));
        phase.When(near, Status.Polishing);
    }

    public override void ProbeStart(Phase begin)
    {
        if (stored is not null)
            return;
        var jacobian = orbit.System.JacobianAt(orbit.Y, orbit.Time);
        Expr Pull(int i) => Sum(Vector(Size, j => Abs(jacobian[i][j]) * orbit.TypicalSize(j)));
        var isStill = All(Vector(Size, i => Abs(begin[orbit.Slope[i]]) < Math.Min(Reach, StartReach) * Pull(i)));
        begin.Set(Root, Vector(Size, i => begin[orbit.Value[i]]));
        begin.When(isStill, Status.Polishing);
    }

    // A threshold could hold a cycle of any size.
    public override void Suspect(Phase phase, Expr when, Expr rate, Expr[] dying)
    {
        when &= Field.HasThresholds ? Expr.False : rate < 0;
        phase.When(when, [iterations, Decay.SpiralRate, .. Root], [0, rate, .. Vector(Size, i => Select(dying[i], 0, orbit.Value[i]))]);
        phase.When(when, Status.Polishing);
    }

    private (Expr IsNear, Expr[] Root) ByNewtonStep()
    {
        var x = WithoutSpent;
        var (matrix, rates) = Linearised(x, Expr.False);
        var change = Elimination.Solve(matrix, rates);
        var dying = Vector(Size, i => Field.IsSpecies(i) ? IsZero(i, x[i]) | (change[i] < -DyingShare) : Expr.False);
        return (
            All(Vector(Size, i => (dying[i] & IsFalling(i)) | (!dying[i] & (Abs(change[i]) <= Reach)))),
            Vector(Size, i => Select(dying[i], 0, x[i] + (change[i] * Scale(i, x[i], Expr.False)))));
    }

    // Which of the scarce species are dying is left to the iteration.
    private (Expr IsNear, Expr[] Root) ByStillness(Phase phase)
    {
        var x = orbit.Value;
        phase.Set(lastSeen, x);
        return (
            All(Vector(Size, i => IsFalling(i) | (Abs(x[i] - lastSeen[i]) <= Reach * Scale(i, x[i], Expr.False)))),
            Vector(Size, i => Select(IsZero(i, x[i]), 0, WithoutSpent[i])));
    }

    private Expr IsFalling(int i) => Field.IsSpecies(i) ? (orbit.Slope[i] <= 0) & (orbit.Value[i] <= Reach * PeakValue(i)) : Expr.False;

    private Phase Polish()
    {
        var routine = stored is null ? null : new MatrixRoutine.Solve(Size, stored.Entries, solution);
        var phase = new Phase(Status.Polishing, MostIterations) { Routine = routine, [iterations] = iterations + 1 };
        var (matrix, rates) = stored is null ? Linearised(Root, Spirals) : ([], []);

        // The routine solves the system that the repeat before it stored.
        var isSolved = stored is null ? Expr.True : iterations > 0;
        var change = stored is null ? Elimination.Solve(matrix, rates) : Vector(Size, i => Select(isSolved, solution[i], 0));
        var dies = Vector(Size, i => stored is null ? Expr.False : IsFalling(i) & (change[i] < -DyingShare));
        var root = Vector(Size, i => Select(dies[i], 0, Root[i] + (change[i] * Scale(i, Root[i], Spirals))));
        phase.Set(Root, root);
        if (stored is not null)
        {
            (matrix, rates) = Linearised(root, Spirals);
            stored.Store(phase, matrix);
            phase.Set(solution, rates);
        }
        phase.When(phase[iterations] >= MostIterations, Status.Running);
        phase.When(isSolved & All(change.Select(c => Abs(c) <= Converged)), Status.Weighing);
        phase.When(!All(Vector(Size, i => dies[i] | (Abs(change[i]) <= DyingShare))), Status.Running);
        return phase;
    }

    private Phase Weigh()
    {
        var phase = new Phase(Status.Weighing);
        var x = orbit.Value;
        var scale = Vector(Size, i => Select(IsZero(i, Root[i]), Select(PeakValue(i) > 0, PeakValue(i), 1), Scale(i, Root[i], Spirals)));
        // A species that is not there is not asked whether it could invade.
        var frozen = Frozen(Root);
        var absent = Vector(Size, i => orbit.IsAbsent(i) | frozen[i]);
        var pinned = new PinnedField(orbit, Root, scale, frozen);
        var atRoot = ScaledJacobian(pinned.JacobianAt(Root), scale, absent);
        var here = ScaledJacobian(pinned.JacobianAt(x), scale, absent);

        var offset = Vector(Size, i => (x[i] - Root[i]) / scale[i]);
        var distance = Largest(offset.Select(Abs));
        var rates = pinned.RatesAt(x);
        var mismatch = Sum(
            Vector(Size, i => Select(absent[i], 0, Abs((rates[i] / scale[i]) - Sum(Vector(Size, j => atRoot[i][j] * offset[j]))))));
        var bending = DecayTest.Norm(Matrix(Size, (i, j) => here[i][j] - atRoot[i][j]));
        var nonlinearity = Max(bending, mismatch / (distance + Math.Sqrt(orbit.Precision.Epsilon)));
        if (Field.Totals.Length > 0)
        {
            // The root must be stable for the true total too, from which the trajectory's has drifted.
            var drift = 1 + (TotalDrift * orbit.Tolerance);
            var drifted = ScaledJacobian(pinned.JacobianAt(Vector(Size, i => drift * Root[i])), scale, absent);
            nonlinearity += DecayTest.Norm(Matrix(Size, (i, j) => drifted[i][j] - atRoot[i][j]));
        }

        if (orbit.Precision.IsDouble && !Field.HasThresholds && Field.Totals.Length == 0)
            nonlinearity = Select(distance < Touching, 0, nonlinearity);

        // Nothing may feed a dead species; one that has collapsed may be pressed against zero.
        var ratesAtRoot = Field.Natural.RatesAt(Root, orbit.Time);
        var staysDead = All(Vector(Size, i => !IsZero(i, Root[i]) | Equal(ratesAtRoot[i], 0) | (orbit.IsAbsent(i) & (ratesAtRoot[i] < 0))));

        // Newton's method only nears a root at the origin, and would leave a number like 1e-38.
        for (int i = 0; i < Size; i++)
            phase.When(Abs(Root[i]) < Converged * FreeScale * scale[i], Root[i], 0);
        phase.Then(Status.Running);
        var isSpent = !Any(frozen) | All(Vector(Size, i => !IsZero(i, Root[i]) | (x[i] < Spent * scale[i])));
        var isNear = (distance <= Select(Spirals, 2 * SpiralAmplitude, Reach)) & Field.AreOnOneSide(x, Root, orbit.Time);
        Decay.Begin(phase, staysDead & isSpent & isNear, atRoot, absent, nonlinearity, distance, Any(frozen));
        return phase;
    }

    private Expr PeakValue(int i) => Field.ValueOf(i, orbit.Peak[i]);

    private Expr IsZero(int i, Expr x) => Field.IsSpecies(i) ? x <= orbit.Trace : Expr.False;

    // A spiral round the origin is always as far from it as it is large.
    private Expr Scale(int i, Expr x, Expr spirals) =>
        Field.IsSpecies(i) ? x : Max(Abs(x), Select(spirals, 1, FreeScale) * orbit.TypicalSize(i));

    // Those that stay where they are, whatever the living do.
    private Expr[] Frozen(Expr[] x)
    {
        if (!mayFreeze.Contains(true))
            return Vector(Size, _ => Expr.False);
        var (rates, jacobian) = (Field.Natural.RatesAt(x, orbit.Time), Field.Natural.JacobianAt(x, orbit.Time));
        return Vector(Size, i => !mayFreeze[i] ? Expr.False
            : !IsZero(i, x[i]) & Equal(rates[i], 0) & All(Vector(Size, j => IsZero(j, x[j]) | Equal(jacobian[i][j], 0))));
    }

    // The system for Newton's step, relative to each state's scale, among the states that are neither at zero nor frozen.
    private (Expr[][] Matrix, Expr[] Rates) Linearised(Expr[] x, Expr spirals)
    {
        var scale = Vector(Size, i => Scale(i, x[i], spirals));
        var frozen = Frozen(x);
        var isFixed = Vector(Size, i => IsZero(i, x[i]) | frozen[i]);
        var pinned = new PinnedField(orbit, x, scale, frozen);
        var jacobian = ScaledJacobian(pinned.JacobianAt(x), scale, isFixed);
        var rates = pinned.RatesAt(x);
        return (
            Matrix(Size, (i, j) => i == j ? Select(isFixed[i], 1, jacobian[i][i]) : jacobian[i][j]),
            Vector(Size, i => Select(isFixed[i], 0, -rates[i] / scale[i])));
    }

    private Expr[][] ScaledJacobian(Expr[][] jacobian, Expr[] scale, Expr[] leftOut) =>
        Matrix(Size, (i, j) => Select(leftOut[i] | leftOut[j], 0, i == j ? jacobian[i][i] : jacobian[i][j] * scale[j] / scale[i]));
}
