using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Screening;

/// <summary>
/// Decides whether a root has the trajectory within its pull. Squaring exp(Jt) over and over gives, without a branch, both
/// the leading eigenvalue's real part and the most that a displacement is amplified on the way. The trajectory is caught
/// if nonlinearity, so amplified, cannot make up for the decay.
/// </summary>
internal sealed class DecayTest(Slots slots, int size, Precision precision)
{
    /// <summary>Nonlinearity and amplification are sampled, not bounded, so decay must win by this factor.</summary>
    private const double Safety = 4;

    /// <summary>The amplified displacement must stay this small for the linear picture to hold.</summary>
    private const double FarthestExcursion = 0.2;

    /// <summary>Enough to get from the first time to the last for any rate above <see cref="Margin"/>.</summary>
    private const int MostSquarings = 80;

    private readonly Expr[][] flow = [.. slots.Add("flow", size * size).Chunk(size)];

    // exp(J·time) is flow × 2^doublings.
    private readonly Expr time = slots.Add("flow time");
    private readonly Expr doublings = slots.Add("flow doublings");
    private readonly Expr amplification = slots.Add("amplification");
    private readonly Expr nonlinearity = slots.Add("nonlinearity");
    private readonly Expr distance = slots.Add("distance");
    private readonly Expr slowest = slots.Add("slowest");

    public Expr Rate { get; } = slots.Add("rate");

    /// <summary>‖J‖·t for the first, second-order exponential: where truncation and rounding are about equal.</summary>
    private double FirstTime => precision.IsDouble ? Math.Pow(2, -15) : Math.Pow(2, -6);

    /// <summary>A rate below this share of ‖J‖ is too near that error to be trusted.</summary>
    private double Margin => precision.IsDouble ? 1e-8 : 5e-4;

    /// <summary>After this many halvings, the amplification no longer shows in the digits of the rate that matter.</summary>
    private double Halvings => precision.IsDouble ? Math.Pow(2, 24) : Math.Pow(2, 13);

    /// <summary>The largest row sum. It is NaN if any entry is.</summary>
    public static Expr Norm(Expr[][] matrix)
    {
        Expr[] rows = [.. matrix.Select(row => Sum(row.Select(Abs)))];
        return Select(Sum(rows) >= 0, Largest(rows), double.NaN);
    }

    /// <summary>Starts the test where the condition holds. States that are left out have zero rows and columns in the Jacobian.</summary>
    public void Begin(Phase phase, Expr condition, Expr[][] jacobian, Expr[] leftOut, Expr bending, Expr offset)
    {
        var norm = Norm(jacobian);
        var t = FirstTime / norm;
        var step = Matrix(size, (i, j) => t * jacobian[i][j]);
        var square = Product(step);
        for (int i = 0; i < size; i++)
            phase.Set(flow[i], Vector(size, j => step[i][j] + (0.5 * square[i][j]) + (i == j ? Select(leftOut[i], 0, 1) : 0)));
        phase.Set([time, doublings, amplification, nonlinearity, distance, slowest], [t, 0, 1, bending, offset, Margin * norm]);
        phase.When(condition & (Safety * bending < norm), Status.Squaring);
    }

    public Phase Square()
    {
        var phase = new Phase(Status.Squaring, MostSquarings) { [time] = 2 * time };
        var square = Product(flow);
        var norm = Largest(square.Select(row => Sum(row.Select(Abs))));
        var exponent = Exponent(norm);
        for (int i = 0; i < size; i++)
            phase.Set(flow[i], Vector(size, j => square[i][j] * TwoToThe(-exponent)));
        phase[doublings] = (2 * doublings) + exponent;
        phase[amplification] = Max(norm * TwoToThe(Clamp(2 * doublings, -60, 60)), amplification);
        phase[Rate] = Math.Log(2) * phase[doublings] / phase[time];

        var needed = Max(Safety * phase[amplification] * nonlinearity, slowest);
        var finished = phase[doublings] < -Halvings;
        // A decay at the needed rate would show by now, amplification and all.
        var hopeless = !((needed + phase[Rate]) * phase[time] < 2 + Exponent(phase[amplification]));
        phase.When(finished | hopeless, Status.Running);
        phase.When(finished & (phase[Rate] < -needed) & (phase[amplification] * distance < FarthestExcursion), Status.Equilibrium);
        return phase;
    }

    private Expr[][] Product(Expr[][] m) => Matrix(size, (i, j) => Sum(Vector(size, k => m[i][k] * m[k][j])));
}
