namespace EcoEpiGpu.Sweeps.Devices;

/// <summary>A device failed its check. It stops the run: a machine that miscomputes should be looked at, not worked around.</summary>
internal sealed class DeviceFault(Device device, string what, Exception? cause = null) : Exception(
    $"{device} failed its check, so the run was stopped: {what}. "
        + "Update its driver and try 'ecoepi devices --check', or use '--device cpu'.",
    cause)
{
    /// <summary>What went wrong, without the advice.</summary>
    public string What { get; } = what;
}
