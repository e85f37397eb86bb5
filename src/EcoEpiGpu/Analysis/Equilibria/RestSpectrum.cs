using System.Numerics;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Roots;
using EcoEpiGpu.Structure;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>What decides the stability of rest. This base is a flow's eigenvalues; a map has multipliers, and delays have roots.</summary>
internal class RestSpectrum
{
    /// <summary>A real part below this share of the largest eigenvalue is rounding error.</summary>
    private const double SharedNoise = 1e-13;

    public virtual string Plural => "eigenvalues";

    /// <summary>The one that a conserved total gives.</summary>
    public virtual string Trivial => "eigenvalue of 0";

    /// <summary>What a reader should know of a list of equilibria, if anything.</summary>
    public virtual string? Caveat => null;

    public static RestSpectrum Of(Model model) =>
        model.Kind.Has(Feature.Generations) ? new Multipliers()
        : model.Kind.Has(Feature.Delays) ? new Roots(model.Structure.HasDelayedTotal)
        : new RestSpectrum();

    /// <summary>Of a block of the linear equations, in states of one size. Null if they cannot be found.</summary>
    public virtual Complex[]? Find(DelayTerm[] terms, int size) =>
        size == 1 ? [terms[0].Matrix[0]] : Spectrum.Of(Matrix<double>.Build.DenseOfRowMajor(size, size, terms[0].Matrix));

    /// <summary>The least growth that is not rounding error.</summary>
    public virtual double Noise(Complex[] all) =>
        SharedNoise * all.Select(value => value.Magnitude).Where(double.IsFinite).DefaultIfEmpty().Max();

    /// <summary>Those that say whether the equilibrium spirals, and those that say whether it is a saddle.</summary>
    public virtual (int OfSpiral, int OfSaddle) Telling(int states) => (int.MaxValue, int.MaxValue);

    /// <summary>Whether a rare species with those slopes is taken below zero at once, and held there.</summary>
    public virtual bool Overshoots(double own, IEnumerable<double> all) => false;

    public virtual string Explain(string values) => $"The trajectory is within the pull of a root whose eigenvalues are {values}.";

    private sealed class Multipliers : RestSpectrum
    {
        public override string Plural => "multipliers";

        public override string Trivial => "multiplier of 1";

        // A modulus is compared with 1, so its rounding error does not shrink with the others.
        public override double Noise(Complex[] all) => 1e-12;

        public override bool Overshoots(double own, IEnumerable<double> all) => own < 0 && all.All(slope => slope <= 0);
    }

    private sealed class Roots(bool isFamily) : RestSpectrum
    {
        /// <summary>There is no end of roots. Those that grow are given, and this many more for each block.</summary>
        private const int StableRoots = 4;

        public override string Plural => "roots";

        public override string Caveat => "With delays, only the rightmost roots are shown, and rest points on a switch are not looked for.";

        public override Complex[]? Find(DelayTerm[] terms, int size)
        {
            var equation = new CharacteristicEquation(terms);
            return equation.Rightmost(Math.Max(StableRoots, size), isFamily, withUnstable: true) is { } roots
                ? [.. roots, .. new Complex[isFamily ? equation.Nullity : 0]]
                : null;
        }

        // Some always oscillate, and nearly all decay.
        public override (int OfSpiral, int OfSaddle) Telling(int states) => (1, states);

        public override string Explain(string values) =>
            $"Its history is within the pull of a root, where the rightmost characteristic root is {values}.";
    }
}
