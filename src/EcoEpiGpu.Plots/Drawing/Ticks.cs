using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>A mark on a scale, from 0 at its start to 1 at its end. A minor one has no label.</summary>
internal readonly record struct Tick(double Fraction, string Label)
{
    /// <summary>In points.</summary>
    public const float MajorLength = 3;

    public float Length => Label.Length > 0 ? MajorLength : MajorLength / 2;
}

/// <summary>Chooses round values to mark.</summary>
internal static class Ticks
{
    private static readonly int[] RoundDigits = [1, 2, 5, 10];

    public static IEnumerable<(double Value, string Label)> Linear(double from, double to, int most)
    {
        double step = RoundStep((to - from) / most), first = Math.Ceiling(from / step);
        int digits = (int)Math.Clamp(Math.Log10(Math.Max(Math.Abs(from), Math.Abs(to)) / step) + 2, 1, 15);
        return Enumerable.Range(0, most + 1).Select(k => (first + k) * step).Select(value => (value, Names.Number(value, digits)));
    }

    public static IEnumerable<(double Value, string Label)> Logarithmic(double from, double to, int most)
    {
        double decades = Math.Log10(to) - Math.Log10(from);
        if (decades < 1)
            return Linear(from, to, most);

        int low = (int)Math.Floor(Math.Log10(from)), high = (int)Math.Ceiling(Math.Log10(to));
        int stride = (int)(decades < 5 * most ? Math.Ceiling(decades / most) : RoundStep(decades / most));
        bool plain = from > 6e-5 && to < 1e5, fine = 3 * decades <= most + 1 || decades < 2;
        string Label(int digit, int exponent) =>
            (digit == 1 ? exponent % stride != 0 : !fine || !RoundDigits.Contains(digit)) ? ""
            : plain ? Names.Number(digit * Math.Pow(10, exponent))
            : (digit == 1 ? "" : $"{digit}×") + Names.PowerOfTen(exponent);
        return from exponent in Enumerable.Range(low, high - low + 1)
               where stride <= 5 || exponent % stride == 0
               from digit in Enumerable.Range(1, stride == 1 ? 9 : 1)
               select (digit * Math.Pow(10, exponent), Label(digit, exponent));
    }

    private static double RoundStep(double least)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return power * RoundDigits.FirstOrDefault(digit => digit * power >= least, 10);
    }
}
