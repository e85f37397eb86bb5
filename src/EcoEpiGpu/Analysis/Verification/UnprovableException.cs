namespace EcoEpiGpu.Analysis.Verification;

/// <summary>No Lyapunov function could be verified for these equations, whatever it were. The message says why.</summary>
internal sealed class UnprovableException(string reason) : Exception(reason)
{
    public static UnprovableException TooLarge => new("multiplied out, the equations are too large to prove.");
}
