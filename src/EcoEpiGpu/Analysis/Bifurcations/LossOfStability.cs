using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>How rest can lose its stability (Kuznetsov, 2004). This base is for a flow; a map and delays each differ in part.</summary>
internal class LossOfStability
{
    private static readonly LossOfStability OfFlow = new(), OfMap = new Map(), OfDelays = new Delayed();

    /// <summary>The bifurcation at which a pair of eigenvalues crosses.</summary>
    public virtual string OfPair => BifurcationTypes.Hopf;

    /// <summary>Growth of a cycle by less than this share in a turn is within the error of the integration.</summary>
    public virtual double CycleNoise => 1e-7;

    /// <summary>Those to which a bifurcation of cycles is located.</summary>
    public virtual int CycleDigits => 6;

    /// <summary>
    /// Whether the eigenvalues are finitely many, so that a product over them is smooth and their count cannot miss a crossing.
    /// </summary>
    public virtual bool IsFinite => true;

    public static LossOfStability Of(Face face) =>
        face.Model.Kind.Has(Feature.Generations) ? OfMap : face.Model.Kind.Has(Feature.Delays) ? OfDelays : OfFlow;

    /// <summary>Whether the critical one among some eigenvalues is that of a flip.</summary>
    public virtual bool Flips(Complex critical, Complex[] among) => false;

    /// <summary>The eigenvalue of an oscillation at twice the frequency.</summary>
    public virtual Complex Overtone(Complex eigenvalue) => new(0, 2 * eigenvalue.Imaginary);

    /// <summary>The first Lyapunov coefficient is the real part of the projected terms over this.</summary>
    public virtual Complex Unit(Complex eigenvalue) => 2 * eigenvalue.Imaginary;

    /// <summary>Whether further terms are as large as the one that the coefficient measures.</summary>
    public virtual bool IsResonant(Complex eigenvalue) => false;

    private sealed class Map : LossOfStability
    {
        /// <summary>
        /// A multiplier this close to a root of unity is that number: rounding can split a repeated one by a tenth as much.
        /// </summary>
        private const double Same = 1e-6;

        public override string OfPair => BifurcationTypes.NeimarkSacker;

        // A map is not integrated, and has only rounding.
        public override double CycleNoise => 1e-11;

        public override int CycleDigits => 8;

        // Cohorts that take turns have a multiplier of -1 beside that of 1, which counts.
        public override bool Flips(Complex critical, Complex[] among) =>
            critical.Real < 0 && Math.Abs(critical.Imaginary) < Same && !among.Any(value => (value - 1).Magnitude < Same);

        public override Complex Overtone(Complex eigenvalue) => eigenvalue * eigenvalue;

        public override Complex Unit(Complex eigenvalue) => 2 * eigenvalue;

        // With a period of three or four generations.
        public override bool IsResonant(Complex eigenvalue) =>
            Math.Min((Complex.Pow(eigenvalue, 3) - 1).Magnitude, (Complex.Pow(eigenvalue, 4) - 1).Magnitude) < Same;
    }

    private sealed class Delayed : LossOfStability
    {
        public override bool IsFinite => false;
    }
}
