using System.Diagnostics;
using EcoEpiGpu.Input;
using Spectre.Console;

namespace EcoEpiGpu.Cli.Output;

/// <summary>Shows a sweep's progress and time left: a live bar on a terminal, and an occasional line in a log.</summary>
internal static class ProgressBar
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(30);

    public static T Show<T>(Terminal terminal, Func<IProgress<SweepProgress>, T> work) => terminal.IsInteractive ? Live(terminal, work) : Logged(terminal, work);

    public static string Duration(TimeSpan time) => time switch
    {
        { TotalSeconds: < 100 } => $"{time.TotalSeconds:0.0} s",
        { TotalMinutes: < 100 } => $"{time.TotalMinutes:0} min",
        { TotalHours: < 48 } => $"{time.TotalHours:0.0} h",
        _ => $"{time.TotalDays:0.0} days",
    };

    private static string Heading(SweepProgress progress) => $"{Numbers.Count(progress.Total)} cells on {progress.Device}";

    private static T Live<T>(Terminal terminal, Func<IProgress<SweepProgress>, T> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error) });
        return console.Progress().AutoClear(true).Columns(new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn()).Start(context =>
        {
            ProgressTask? bar = null;
            return work(new Listener(progress =>
            {
                if (bar is null)
                    console.WriteLine(Heading(progress));
                bar ??= context.AddTask("cells");
                (bar.MaxValue, bar.Value) = (progress.Total, progress.Done);
            }));
        });
    }

    private static T Logged<T>(Terminal terminal, Func<IProgress<SweepProgress>, T> work)
    {
        var clock = Stopwatch.StartNew();
        var nextLine = BetweenLines;
        SweepProgress? first = null;
        return work(new Listener(progress =>
        {
            if (first is null)
                terminal.Error.WriteLine(Heading(first = progress));
            if (clock.Elapsed < nextLine || progress.Done <= first.Done)
                return;
            nextLine = clock.Elapsed + BetweenLines;
            double left = clock.Elapsed.TotalSeconds * (progress.Total - progress.Done) / (progress.Done - first.Done);
            terminal.Error.WriteLine($"{100.0 * progress.Done / progress.Total:0.0}% done, about {Duration(TimeSpan.FromSeconds(Math.Min(left, 1e11)))} left");
        }));
    }

    // Progress<T> would post to the thread pool, and reports could arrive out of order or after the end.
    private sealed class Listener(Action<SweepProgress> report) : IProgress<SweepProgress>
    {
        public void Report(SweepProgress value) => report(value);
    }
}
