namespace EcoEpiGpu.Verdicts;

/// <summary>The single numbers of a verdict, which are copied as one. NaN stands for a missing number.</summary>
internal record struct Measures()
{
    public double Period = double.NaN;
    public double Rate = double.NaN;
    public double R0 = double.NaN;
    public double BasinFraction = 1;
    public double Time;
    public long Steps;
}
