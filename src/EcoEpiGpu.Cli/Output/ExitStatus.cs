namespace EcoEpiGpu.Cli.Output;

/// <summary>What the process returns, if not 0.</summary>
internal static class ExitStatus
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;
}
