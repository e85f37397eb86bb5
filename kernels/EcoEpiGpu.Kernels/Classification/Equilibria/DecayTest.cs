using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>
/// Decides whether a root has the trajectory within its pull. Squaring exp(Jt) over and over gives, without a branch, both
/// the leading eigenvalue's real part and the most that a displacement is amplified on the way. The trajectory is caught
/// if nonlinearity, so amplified, cannot make up for the decay.
/// </summary>
internal sealed class DecayTest(Slots slots, int size, Precision precision, StoredMatrix? stored)
{
    /// <summary>Nonlinearity and amplification are sampled, not bounded, so decay must win by this factor.</summary>
    private const double Safety = 4;

    /// <summary>The amplified displacement must stay this small for the linear picture to hold.</summary>
    private const double FarthestExcursion = 0.2;

    /// <summary>Enough to get from the first time to the last for any rate above <see cref="Margin"/>.</summary>
    private const int MostSquarings = 80;

    /// <summary>The margin on a line of equilibria, where a species exactly on its threshold declines ever more slowly.</summary>
    private const double LineMargin = 1e-4;

    /// <summary>A displacement that has halved this often can never again be amplified more than it has been.</summary>
    private const double PastPeak = 8;

    /// <summary>The share by which the rate may differ from the one that a spiral has shown.</summary>
    private const double Agreement = 0.3;

    private readonly Expr[][] flow = stored is null ? [.. slots.Add("flow", size * size).Chunk(size)] : [];
    private readonly MatrixRoutine.Square? routine = stored is null ? null
        : new(size, stored.Entries, slots.Add("flow factor"), slots.Add("flow shift"), slots.Add("flow norm"));

    // exp(J·time) is flow × 2^doublings.
    private readonly Expr time = slots.Add("flow time");
    private readonly Expr doublings = slots.Add("flow doublings");
    private readonly Expr amplification = slots.Add("amplification");
    private readonly Expr nonlinearity = slots.Add("nonlinearity");
    private readonly Expr distance = slots.Add("distance");
    private readonly Expr isOnLine = slots.Add("is on line");
    private readonly Expr slowest = slots.Add("slowest");
    private readonly Expr multiplicity = slots.Add("multiplicity");

    public Expr Rate { get; } = slots.Add("rate");

    /// <summary>
    /// The rate at which a small orbit round the root is seen to contract, or 0. If the root's is the same, the nonlinear terms are too
    /// weak to hold a cycle between the two.
    /// </summary>
    public Expr SpiralRate { get; } = slots.Add("spiral rate");

    /// <summary>‖J‖·t for the first, second-order exponential: where truncation and rounding are about equal.</summary>
    private double FirstTime => precision.IsDouble ? Math.Pow(2, -15) : Math.Pow(2, -6);

    /// <summary>A rate below this share of ‖J‖ is too near that error to be trusted.</summary>
    private double Margin => precision.IsDouble ? 1e-9 : 5e-4;

    /// <summary>After this many halvings, the amplification no longer shows in the digits of the rate that matter.</summary>
    private double Halvings => precision.IsDouble ? Math.Pow(2, 30) : Math.Pow(2, 13);

    /// <summary>The largest row sum. It is NaN if any entry is.</summary>
    public static Expr Norm(Expr[][] matrix)
    {
        Expr[] rows = [.. matrix.Select(row => Sum(row.Select(Abs)))];
        return Select(Sum(rows) >= 0, Largest(rows), double.NaN);
    }

    /// <summary>Starts the test where the condition holds. States that are left out have zero rows and columns in the Jacobian.</summary>
    public void Begin(Phase phase, Expr condition, Expr[][] jacobian, Expr[] leftOut, Expr bending, Expr offset, Expr onLine)
    {
        var norm = Norm(jacobian);
        var t = FirstTime / norm;
        var step = Matrix(size, (i, j) => t * jacobian[i][j]);
        Expr Unit(int i, int j) => i == j ? Select(leftOut[i], 0, 1) : 0;
        if (routine is null)
        {
            var square = Product(step);
            for (int i = 0; i < size; i++)
                phase.Set(flow[i], Vector(size, j => step[i][j] + (0.5 * square[i][j]) + Unit(i, j)));
        }
        else
        {
            // The same exponential is ((I + Jt)² + I)/2, which takes the place of a squaring.
            stored!.Store(phase, Matrix(size, (i, j) => step[i][j] + Unit(i, j)));
            phase.Set([routine.Factor, routine.Shift], [Math.Sqrt(0.5), 0.5]);
        }
        var spirals = SpiralRate < 0;
        phase.Set([time, doublings, amplification], [routine is null ? t : 0.5 * t, 0, 1]);
        phase.Set([nonlinearity, distance], [Select(spirals, 0, bending), Select(spirals, 0, offset)]);
        phase[slowest] = Max(-(1 - Agreement) * SpiralRate, Select(onLine, LineMargin, Margin) * norm);
        phase[isOnLine] = Select(onLine, 1, 0);
        phase.When(condition & (Safety * phase[nonlinearity] < norm), Status.Squaring);
    }

    public Phase Square()
    {
        var phase = new Phase(Status.Squaring, MostSquarings) { Routine = routine, [time] = 2 * time };
        var square = routine is null ? Product(flow) : [];
        var norm = routine?.Norm ?? Largest(square.Select(row => Sum(row.Select(Abs))));
        var exponent = Exponent(norm);
        foreach (var (i, row) in square.Index())
            phase.Set(flow[i], Vector(size, j => row[j] * TwoToThe(-exponent)));
        if (routine is not null)
            phase.Set([routine.Factor, routine.Shift], [TwoToThe(-exponent), 0]);
        phase[doublings] = (2 * doublings) + exponent;
        phase[amplification] = Max(norm * TwoToThe(Clamp(2 * doublings, -60, 60)), amplification);
        phase[Rate] = Math.Log(2) * phase[doublings] / phase[time];
        var isKnown = routine is null ? ReadRateFromTraces(phase, square) : Expr.False;

        var needed = Max(Safety * phase[amplification] * nonlinearity, slowest);
        var finished = isKnown | (phase[doublings] < -Halvings);

        // A decay at the needed rate would show by now, amplification and all.
        var hopeless = !((needed + phase[Rate]) * phase[time] < 2 + Exponent(phase[amplification]));
        var agrees = (SpiralRate >= 0) | (phase[Rate] > (1 + Agreement) * SpiralRate);
        phase.When(finished | hopeless, Status.Running);
        var holds = finished & (phase[Rate] < -needed) & agrees & (phase[amplification] * distance < FarthestExcursion);
        phase.When(holds, Status.Equilibrium);
        phase.When(holds & (isOnLine > 0), Rate, 0);
        return phase;
    }

    // The trace is a sum of exp(λt). Once a real λ is all that is left of it, two traces give λ in half the squarings that norms need.
    private Expr ReadRateFromTraces(Phase phase, Expr[][] square)
    {
        Expr before = Sum(Vector(size, i => flow[i][i])), factor = Sum(Vector(size, i => square[i][i])) / before;
        phase[multiplicity] = before / factor;
        var isKnown = (doublings < -PastPeak) & (factor > 0) & (Halvings * Abs(phase[multiplicity] - multiplicity) < multiplicity);
        phase.When(isKnown, Rate, (Log(factor) + (Math.Log(2) * doublings)) / time);
        return isKnown;
    }

    private Expr[][] Product(Expr[][] m) => Matrix(size, (i, j) => Sum(Vector(size, k => m[i][k] * m[k][j])));
}
