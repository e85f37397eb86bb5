namespace EcoEpiGpu.Tests.Support;

internal static class Near
{
    /// <summary>Within a share of the expected value, so an expected 0 must be met exactly.</summary>
    public static void Relative(double expected, double? actual, double share, string what = "value") =>
        Assert.True(Math.Abs(expected - (actual ?? double.NaN)) <= share * Math.Abs(expected),
            $"{what}: expected {expected} within {share}, got {actual}");
}
