using System.Numerics;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models.Files;

/// <summary>Whether time flows or counts generations, as all that follows from it (Hilger, 1990).</summary>
internal abstract class TimeScale
{
    public static TimeScale Continuous { get; } = new ContinuousTime();

    public static TimeScale Discrete { get; } = new DiscreteTime();

    public static TimeScale[] All { get; } = [Continuous, Discrete];

    /// <summary>As a model file has it.</summary>
    public abstract string Name { get; }

    /// <summary>The least time that can pass. It is also the eigenvalue of a disturbance that stays as it is.</summary>
    public abstract double Grain { get; }

    /// <summary>What time is called on an axis.</summary>
    public abstract string Unit { get; }

    /// <summary>What follows a state's name on the left of its equation.</summary>
    public abstract string Mark { get; }

    /// <summary>How to read the equations, if that needs saying.</summary>
    public virtual string? Note => null;

    /// <summary>The steps in which a verdict is to be reached, unless the model says.</summary>
    public abstract double UsualBudget { get; }

    /// <summary>The nearest time that there is.</summary>
    public abstract double Nearest(double time);

    /// <summary>The time that passes in a step which would have that length.</summary>
    public abstract double Step(double length);

    /// <summary>An eigenvalue as a rate of growth and a frequency.</summary>
    public abstract Complex Exponent(Complex eigenvalue);

    /// <summary>The change in each state for each unit of time, from the right sides of its equations.</summary>
    public abstract Expr[] Change(Expr[] written, Expr[] states);

    /// <summary>
    /// Formulas that hold for each unit of time, as the rates of a flow and as the one jump of a generation, if there is one.
    /// </summary>
    public abstract (Expr[] Flowing, Expr[][] Jumping) Apportion(Expr[] formulas);

    /// <summary>The t that the equations see, from the time at which they act.</summary>
    public abstract Expr Seen(Expr time);

    private sealed class ContinuousTime : TimeScale
    {
        public override string Name => "continuous";

        public override double Grain => 0;

        public override string Unit => "time";

        public override string Mark => "'";

        // Several thousand turns of an orbit, which is what a torus or weak chaos takes to show itself.
        public override double UsualBudget => 1e7;

        public override double Nearest(double time) => time;

        public override double Step(double length) => length;

        public override Complex Exponent(Complex eigenvalue) => eigenvalue;

        public override Expr[] Change(Expr[] written, Expr[] states) => written;

        public override (Expr[] Flowing, Expr[][] Jumping) Apportion(Expr[] formulas) => (formulas, []);

        public override Expr Seen(Expr time) => time;
    }

    private sealed class DiscreteTime : TimeScale
    {
        public override string Name => "discrete";

        public override double Grain => 1;

        public override string Unit => "generation";

        public override string Mark => "(t + 1)";

        public override string Note => "each equation gives the next generation, and t counts generations from 0";

        // Each step is a whole return.
        public override double UsualBudget => 200_000;

        public override double Nearest(double time) => Math.Round(time);

        public override double Step(double length) => 1;

        public override Complex Exponent(Complex eigenvalue) => Complex.Log(eigenvalue);

        public override Expr[] Change(Expr[] written, Expr[] states) => [.. written.Zip(states, (next, now) => next - now)];

        public override (Expr[] Flowing, Expr[][] Jumping) Apportion(Expr[] formulas) =>
            (Functions.Vector(formulas.Length, _ => 0), [formulas]);

        // The parents' generation, kept whole against rounding.
        public override Expr Seen(Expr time) => Functions.Floor(time - 0.5);
    }
}
