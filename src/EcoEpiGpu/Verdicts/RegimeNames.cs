namespace EcoEpiGpu.Verdicts;

/// <summary>How regimes are spelled in maps and on the command line.</summary>
internal static class RegimeNames
{
    private static readonly string[] Names =
        ["extinction", "equilibrium", "limit-cycle", "quasiperiodic", "chaos", "heteroclinic", "unbounded", "undecided", "stationary"];

    public static string Name(this Regime regime) => Names[(int)regime];

    public static Regime Parse(string name) =>
        Array.IndexOf(Names, name) is >= 0 and var index ? (Regime)index : throw new InputException($"'{name}' is not a regime.");
}
