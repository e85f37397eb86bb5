namespace EcoEpiGpu.Input;

/// <summary>An amount of disk space, in words.</summary>
internal static class ByteSize
{
    private static readonly string[] Units = ["bytes", "kB", "MB", "GB", "TB", "PB", "EB"];

    public static string Of(double bytes)
    {
        int unit = 0;
        for (; Math.Round(bytes) >= 1000 && unit < Units.Length - 1; unit++)
            bytes /= 1000;
        return $"{Numbers.Rounded(bytes, bytes < 10 ? 2 : 3)} {Units[unit]}";
    }
}
