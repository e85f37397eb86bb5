using System.Diagnostics;
using EcoEpiGpu.Input;
using EcoEpiGpu.Jobs;
using EcoEpiGpu.Sweeps.Scheduling;
using Spectre.Console;

namespace EcoEpiGpu.Cli.Output;

/// <summary>Shows a sweep's progress and time left: a live bar on a terminal, and an occasional line in a log.</summary>
internal sealed class ProgressBar(Terminal terminal) : Stages
{
    /// <summary>Lines come this far apart at first, and then further, so that a run of days has a short log.</summary>
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(30);

    private const double LineSpacingGrowth = 1.1;

    public override void Say(string line) => terminal.Error.WriteLine(line);

    // Work that is no sweep has no opening line.
    public override T Run<T>(Func<IProgress<SweepProgress>?, T> work, string? activity = null) =>
        terminal.IsInteractive ? Live(work, activity) : Logged(work, activity);

    public static string Duration(TimeSpan time) => time switch
    {
        { TotalSeconds: < 100 } => $"{time.TotalSeconds:0.0} s",
        { TotalMinutes: < 10 } => $"{time.TotalMinutes:0.0} min",
        { TotalMinutes: < 100 } => $"{time.TotalMinutes:0} min",
        { TotalHours: < 48 } => $"{time.TotalHours:0.0} h",
        { TotalDays: < 730 } => $"{time.TotalDays:0.0} days",
        _ => $"{time.TotalDays / 365.25:0} years",
    };

    private T Live<T>(Func<IProgress<SweepProgress>, T> work, string? activity)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error) });
        ProgressColumn[] columns = [new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn()];
        return console.Progress().AutoClear(true).Columns(columns).Start(context =>
        {
            ProgressTask? bar = null;
            return work(new Listener(activity is null ? console.WriteLine : null, (progress, left) =>
            {
                bar ??= context.AddTask("computing");
                bar.Description = (activity ?? Activity(progress)) + (left is { } time ? $", {Duration(time)} left" : "");
                (bar.MaxValue, bar.Value) = (progress.Total, progress.Done);
            }));
        });
    }

    private T Logged<T>(Func<IProgress<SweepProgress>, T> work, string? activity)
    {
        var clock = Stopwatch.StartNew();
        var nextLine = BetweenLines;
        return work(new Listener(activity is null ? terminal.Error.WriteLine : null, (progress, left) =>
        {
            if (clock.Elapsed < nextLine || left is not { } time)
                return;
            nextLine = (clock.Elapsed * LineSpacingGrowth) + BetweenLines;
            terminal.Error.WriteLine(
                $"{activity ?? Activity(progress)}: {100.0 * progress.Done / progress.Total:0.0}% done, about {Duration(time)} left");
        }));
    }

    private static string Activity(SweepProgress progress) => progress.IsWriting ? "writing" : "computing";

    // Progress<T> would post to the thread pool, and reports could arrive out of order or after the end.
    private sealed class Listener(Action<string>? say, Action<SweepProgress, TimeSpan?> show) : IProgress<SweepProgress>
    {
        private readonly Stopwatch clock = new();
        private SweepProgress? start;
        private SweepEstimate? estimate;

        public void Report(SweepProgress value)
        {
            if (start is null)
                Introduce(value);
            if (start?.IsWriting != value.IsWriting)
            {
                start = value;
                clock.Restart();
            }
            if (estimate is null && (estimate = value.Estimate) is not null && estimate.TimeLeft > BetweenLines)
            {
                say?.Invoke($"Estimate: about {Duration(estimate.TimeLeft)} to go. The map will take about {ByteSize.Of(estimate.MapBytes)}"
                    + (estimate.PeakBytes > estimate.MapBytes ? $", and {ByteSize.Of(estimate.PeakBytes)} with its checkpoint." : "."));
            }
            long gained = value.Done - start.Done;
            show(value, value.TimeLeft ?? (gained > 0 ? Forecast.Extrapolate(clock.Elapsed, gained, value.Total - value.Done) : null));
        }

        private void Introduce(SweepProgress first)
        {
            say?.Invoke(
                first.IsWriting ? $"{Numbers.Count(first.Total)} cells to write" : $"{Numbers.Count(first.Total)} cells on {first.Device}");
            if (first.Done > 0)
                say?.Invoke($"Resuming from the checkpoint, which holds {Numbers.Count(first.Done)} cells.");
        }
    }
}
