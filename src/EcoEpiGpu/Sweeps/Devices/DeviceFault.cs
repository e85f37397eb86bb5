namespace EcoEpiGpu.Sweeps.Devices;

/// <summary>A device failed its check. It stops the run: a machine that miscomputes should be looked at, not worked around.</summary>
internal sealed class DeviceFault(Device device, string what, Exception? cause = null) : Exception(Describe(device, what), cause)
{
    /// <summary>What went wrong, without the advice. Any lines after the first are the driver's build log.</summary>
    public string What { get; } = what;

    /// <summary>Whatever goes wrong in the call is the device's fault.</summary>
    public static T Guarded<T>(Device device, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            throw new DeviceFault(device, e.Message, e);
        }
    }

    private static string Describe(Device device, string what)
    {
        string[] lines = what.Split('\n');
        string advised = $"{device} failed its check, so the run was stopped: {lines[0].TrimEnd('.')}. "
            + "Try 'ecoepi devices' with `check`, or set `device` to cpu.";
        return string.Join('\n', [advised, .. lines[1..]]);
    }
}
