using System.Diagnostics;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Why a driver refused a kernel. ILGPU writes that to <see cref="Trace"/>, on the calling thread, and then throws.</summary>
internal sealed class BuildLog : TraceListener
{
    /// <summary>One fault in generated code can be reported thousands of times.</summary>
    private const int MostLines = 20;

    [ThreadStatic]
    private static List<string>? lines;

    static BuildLog() => Trace.Listeners.Add(new BuildLog());

    /// <summary>Adds the log, on lines of its own, to the message of a driver's exception.</summary>
    public static T Attached<T>(Func<T> compile)
    {
        lines = [];
        try
        {
            return DriverErrors.Explained(compile);
        }
        catch (Exception e) when (lines.Count > 0)
        {
            string[] rest = lines.Count > MostLines ? [$"({lines.Count - MostLines} more lines)"] : [];
            throw new InvalidOperationException(string.Join("\n  ", [e.Message, .. lines.Take(MostLines), .. rest]), e);
        }
        finally
        {
            lines = null;
        }
    }

    // CUDA's log comes with the rest of its buffer.
    public override void Write(string? message) =>
        lines?.AddRange((message ?? "").Split('\0')[0].Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries));

    public override void WriteLine(string? message) => Write(message);
}
