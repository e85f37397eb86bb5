namespace EcoEpiGpu.Verdicts;

/// <summary>Why a cell has no basic reproduction number.</summary>
internal static class R0Reasons
{
    public const string NoSlope =
        "the infection has no finite growth rate where there is no disease, as with I/N when N dies out, or a power of I below 1";

    public const string Persists =
        "the infected do not die out even with no new infections; if a linear gain is one, name it under [new_infections]";

    public const string Negative =
        "where there is no disease, a new infection or a transfer between infected states is negative; check [new_infections]";

    public const string NoCommonPeriod = "the infection's rates and the disease-free state have no common period";
    public const string Lost = "the disease-free cycle could not be followed accurately";

    public const string DelayedLoss =
        "an infected state loses by a delayed term, which is no transition; if no other depends on that state, leave it out of 'infected'";

    /// <summary>For a disease-free model that neither rests nor cycles.</summary>
    public static string Of(VerdictLabel diseaseFree) => diseaseFree.Regime switch
    {
        Regime.Undecided => $"without the disease there is no verdict, because {diseaseFree.Reason}",
        Regime.Unbounded => "without the disease a state grows without limit",
        var regime => $"without the disease the regime is {regime.Name()}, and R0 needs an equilibrium or a cycle",
    };
}
