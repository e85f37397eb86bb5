using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>
/// Turns a start into a field's coordinates, with its hidden states, and a seed for each logarithm that is fed from zero.
/// </summary>
/// <param name="ode">What the field is made from.</param>
/// <param name="field">The field.</param>
/// <param name="naturalRates">Over the states, time and the parameters.</param>
internal sealed class StartCoordinates(OdeModel ode, VectorField field, Lazy<Tape> naturalRates)
{
    /// <summary>A species that starts at zero and is fed gets what it would gain in this share of the fastest time scale.</summary>
    private const double SeedTime = 1e-9;

    /// <summary>And no less than this, or the far end of a long chain would underflow and never be fed.</summary>
    private const double LeastSeed = 1e-100;

    private readonly Lazy<Tape> hidden = new(() => new Tape([.. ode.States[..ode.Kept.Length], .. ode.Parameters], ode.Hidden));

    private readonly Lazy<Tape> ownSlopes = new(() =>
        new Tape([.. ode.States, field.Natural.Time, .. ode.Parameters], [.. field.Natural.Jacobian.Select((row, i) => row[i])]));

    /// <summary>What waits for a delay must still be at zero then.</summary>
    public static bool MayBeSeeded(VectorField field, int i) =>
        i < field.Present && !(field.HasDelays && field.Kinds[i] == StateKind.Absorbing);

    /// <summary>From the values of the kept states, in place.</summary>
    public void Chart(ReadOnlySpan<double> parameters, Span<double> y, Span<double> peak)
    {
        if (ode.Hidden.Length > 0)
            hidden.Value.Evaluate(y[..ode.Kept.Length], parameters, y[ode.Kept.Length..]);
        if (Waits(y) && Array.Exists(field.Natural.Rates, rate => rate != Expr.Zero))
            Seed(parameters, y);
        for (int k = 0; k < field.Delayed.Length; k++)
            y[field.Present + k] = y[field.Delayed[k].Source];
        for (int i = 0; i < y.Length; i++)
        {
            bool isLogarithmic = field.Kinds[i] == StateKind.Logarithmic;
            y[i] = !isLogarithmic ? y[i] : y[i] == 0 ? VectorField.AbsentLog : Math.Log(y[i]);
            peak[i] = isLogarithmic ? y[i] : Math.Abs(y[i]);
        }
    }

    private bool Waits(ReadOnlySpan<double> x)
    {
        for (int i = 0; i < field.Present; i++)
        {
            if (x[i] == 0 && field.Kinds[i] == StateKind.Logarithmic)
                return true;
        }
        return false;
    }

    // Zero has no logarithm. A few tiny Euler steps give a value to each species that is fed, even at the end of a chain.
    private void Seed(ReadOnlySpan<double> parameters, Span<double> x)
    {
        Span<double> start = stackalloc double[field.Size], rates = stackalloc double[field.Size], slopes = stackalloc double[field.Size];
        Span<double> timeAndParameters = stackalloc double[1 + parameters.Length];
        x.CopyTo(start);
        parameters.CopyTo(timeAndParameters[1..]);
        naturalRates.Value.Evaluate(x, timeAndParameters, rates);
        ownSlopes.Value.Evaluate(x, timeAndParameters, slopes);
        static double Finite(double rate) => double.IsFinite(rate) ? Math.Abs(rate) : 0;
        double pace = 0;
        for (int i = 0; i < field.Size; i++)
            pace = Math.Max(pace, Math.Max(Finite(rates[i] / x[i]), Finite(slopes[i])));
        double h = SeedTime / (pace > 0 ? pace : 1);
        for (int step = 1; step <= field.Size && Waits(x); step++)
        {
            timeAndParameters[0] = step * h;
            naturalRates.Value.Evaluate(x, timeAndParameters, rates);
            for (int i = 0; i < field.Present; i++)
            {
                if (start[i] == 0 && MayBeSeeded(field, i))
                    x[i] += !field.IsSpecies(i) ? h * rates[i] : rates[i] > 0 ? Math.Max(h * rates[i], LeastSeed) : 0;
            }
        }
    }
}
