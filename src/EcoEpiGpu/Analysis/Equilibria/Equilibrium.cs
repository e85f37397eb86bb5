using System.Numerics;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>What the linearisation says of an equilibrium.</summary>
internal enum Stability
{
    Stable,
    Unstable,

    /// <summary>Nothing grows, but an eigenvalue lies on the imaginary axis, or for a map on the unit circle.</summary>
    Neutral,

    /// <summary>The equations have no derivative here, as x/(x + y) has none at the origin.</summary>
    Undefined,
}

/// <summary>Absent species that can only invade together, as exposed and infectious do, and their growth rate while rare.</summary>
internal sealed record Invasion(int[] States, double Rate);

/// <summary>A feasible equilibrium, with its linearisation. A conserved total contributes no eigenvalue.</summary>
/// <param name="Face">The species present.</param>
/// <param name="State">Every state's value.</param>
/// <param name="Point">The value of each axis.</param>
/// <param name="Within">The eigenvalues for disturbances within the face.</param>
/// <param name="Eigenvalues">Those and the absent species' own, largest real part first; for a map, largest modulus.</param>
/// <param name="Invasions">A rate of minus infinity belongs to a species that returns to zero in finite time.</param>
internal sealed record Equilibrium(Face Face, double[] State, double[] Point, Complex[] Within, Complex[] Eigenvalues, Invasion[] Invasions)
{
    /// <summary>A real part below this share of its own eigenvalue, plus the spectrum's noise, is rounding error.</summary>
    private const double OwnNoise = 1e-11;

    /// <summary>Rounding can split a repeated real eigenvalue into a complex pair by this share of it.</summary>
    private const double RepeatedRoot = 1e-7;

    private readonly double floor = Face.Spectrum.Noise(Eigenvalues);

    /// <summary>False if it is one of a continuum of equilibria.</summary>
    public bool IsIsolated { get; init; } = true;

    /// <summary>Null unless it lies on a switch. Its eigenvalues are then those of the motion along the switch.</summary>
    public Sliding? Sliding { get; init; }

    public Stability Stability =>
        Exponents.Any(Grows) || Sliding is { Attracts: false } ? Stability.Unstable
        : Eigenvalues.Any(value => double.IsNaN(value.Real)) || Sliding is { Attracts: null } ? Stability.Undefined
        : IsIsolated && Exponents.All(value => Grows(-value)) ? Stability.Stable
        : Stability.Neutral;

    /// <summary>Such as "stable focus" or "saddle".</summary>
    public string Kind => Stability switch
    {
        Stability.Undefined when Sliding is not null => "on a switch, stability not known",
        _ when Sliding is not null => $"{Stability.ToString().ToLowerInvariant()}, on a switch{(IsIsolated ? "" : ", not isolated")}",
        Stability.Neutral => IsIsolated ? "neutral" : "neutral, not isolated",
        Stability.Undefined => "not differentiable",
        _ when !IsIsolated => "unstable, not isolated",
        _ when IsSaddle && Exponents.Take(Telling.OfSaddle).Any(value => Grows(-value)) => Spirals ? "saddle-focus" : "saddle",
        _ => $"{(Stability == Stability.Stable ? "stable" : "unstable")} {(Spirals ? "focus" : "node")}",
    };

    public bool IsSaddle => Exponents.Any(Grows) && Exponents.Any(value => Grows(-value));

    /// <summary>The growth rate of the leading disturbance, as <see cref="Verdict.Rate"/> has it.</summary>
    public double Rate => Exponents.FirstOrDefault().Real;

    private IEnumerable<Complex> Exponents => Eigenvalues.Select(Exponent);

    private (int OfSpiral, int OfSaddle) Telling => Face.Spectrum.Telling(Face.Independent.Length + Face.Absent.Length);

    private bool Spirals => Eigenvalues.Take(Telling.OfSpiral).Any(value => Math.Abs(value.Imaginary) > RepeatedRoot * value.Magnitude);

    /// <summary>An eigenvalue as a rate of growth and a frequency: itself for a flow, and its logarithm for a map.</summary>
    public Complex Exponent(Complex eigenvalue) => Face.Model.TimeScale.Exponent(eigenvalue);

    /// <summary>Whether an exponent's real part is clearly positive.</summary>
    public bool Grows(Complex value) => value.Real == double.PositiveInfinity || value.Real > (OwnNoise * value.Magnitude) + floor;

    /// <summary>Whether nothing grows, apart from that many exponents next to the imaginary axis, which make a bifurcation.</summary>
    public bool HoldsApartFrom(int critical) => !Exponents.OrderBy(value => Math.Abs(value.Real)).Skip(critical).Any(Grows);

    /// <summary>The growth rate of an absent species while it is rare. NaN for one that is present.</summary>
    public double InvasionRate(int state) => Array.Find(Invasions, invasion => invasion.States.Contains(state))?.Rate ?? double.NaN;
}
