using System.Diagnostics;
using System.Globalization;

namespace EcoEpiGpu.Benchmarks.SideBySide;

/// <summary>A process, timed from outside.</summary>
/// <param name="Seconds">From start to exit, unless it ended its output with a line "seconds N" of its own.</param>
/// <param name="PeakBytes">Its largest working set.</param>
/// <param name="Lines">What it printed.</param>
internal sealed record TimedRun(double Seconds, long PeakBytes, string[] Lines)
{
    private const string OwnTime = "seconds ";
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(250);

    /// <summary>On that many cores, where <c>taskset</c> can see to it; on all of them if 0.</summary>
    public static TimedRun Of(int cores, params string[] command)
    {
        command = cores > 0 && OperatingSystem.IsLinux() ? ["taskset", "-c", $"0-{cores - 1}", .. command] : command;
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(
            new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(BetweenLooks))
            peak = Math.Max(peak, PeakOf(process));
        double seconds = clock.Elapsed.TotalSeconds;
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{string.Join(' ', command)} failed:\n{error.Result}{output.Result}");

        string[] lines = output.Result.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return lines is [.., var last] && last.StartsWith(OwnTime, StringComparison.Ordinal)
            ? new TimedRun(double.Parse(last[OwnTime.Length..], CultureInfo.InvariantCulture), peak, lines[..^1])
            : new TimedRun(seconds, peak, lines);
    }

    /// <summary>The fastest of several, which is the one least disturbed by whatever else the machine was doing.</summary>
    public static TimedRun Best(int runs, Func<TimedRun> run) => BestInTurns(runs, run)[0];

    /// <summary>The fastest of each. They take turns, so that a slow spell of the machine falls on all alike.</summary>
    public static TimedRun[] BestInTurns(int runs, params Func<TimedRun>[] rivals)
    {
        TimedRun[][] turns = [.. Enumerable.Range(0, runs).Select(_ => Array.ConvertAll(rivals, rival => rival()))];
        return [.. rivals.Select((_, k) => turns.Select(turn => turn[k]).MinBy(run => run.Seconds)!)];
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
