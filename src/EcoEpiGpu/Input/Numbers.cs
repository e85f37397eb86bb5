using System.Globalization;
using System.Numerics;

namespace EcoEpiGpu.Input;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => Tidy(value.ToString("R", CultureInfo.InvariantCulture));

    public static string Rounded(double value, int digits = 6) => Tidy(value.ToString($"G{digits}", CultureInfo.InvariantCulture));

    /// <summary>Eigenvalues, with each conjugate pair written once, as a ± bi.</summary>
    public static IEnumerable<string> Pairs(IEnumerable<Complex> values, int digits = 6) =>
        from value in values
        where !(value.Imaginary < 0)
        select double.IsNaN(value.Real) ? "undefined"
            : Rounded(value.Real, digits) + (value.Imaginary > 0 ? $" ± {Rounded(value.Imaginary, digits)}i" : "");

    /// <summary>With commas between thousands.</summary>
    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    private static string Tidy(string text) => text.Replace("E+0", "e").Replace("E-0", "e-").Replace("E+", "e").Replace("E-", "e-");
}
