using System.Diagnostics;
using System.Runtime.InteropServices;

namespace EcoEpiGpu.Tests.Support;

/// <summary>As Linux numbers them.</summary>
internal enum Signal
{
    Interrupt = 2,
    Terminate = 15,
    Continue = 18,
    Stop = 19,
}

/// <summary>A real process, which does not outlive its test.</summary>
internal sealed class Child : IDisposable
{
    /// <summary>Only there to end a test that hangs.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly Process process;
    private readonly Task<string> output;
    private readonly Task<string> error;

    public Child(string[] command, IReadOnlyDictionary<string, string>? environment = null, string folder = "")
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.WorkingDirectory = folder;
        // A build's own servers would outlive it, and hold the pipes open.
        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        process = Process.Start(start);
        (output, error) = (Drain(process.StandardOutput), Drain(process.StandardError));
    }

    /// <summary>The words that start the tool.</summary>
    public static string[] Tool => ["dotnet", Ecoepi.Dll];

    public bool HasExited => process.HasExited;

    public static Ecoepi Run(string[] command, IReadOnlyDictionary<string, string>? environment = null)
    {
        using var child = new Child(command, environment);
        return child.Wait();
    }

    /// <summary>Runs a program in a folder, requires it to succeed, and returns its stdout.</summary>
    public static string Succeeds(string folder, string program, params string[] args)
    {
        using var child = new Child([program, .. args], folder: folder);
        var run = child.Wait();
        Assert.True(run.Status == 0, $"{program} {string.Join(' ', args)}: exit {run.Status}\n{run.Out}\n{run.Error}");
        return run.Out;
    }

    public static void WaitUntil(Func<bool> condition, Func<string> explain, int pauseMilliseconds = 2)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(pauseMilliseconds))
        {
            if (clock.Elapsed > Patience)
                Assert.Fail($"Gave up waiting: {explain()}");
        }
    }

    /// <summary>As <c>kill -9</c> does.</summary>
    public void Kill() => process.Kill();

    public void Send(Signal signal) => Assert.True(!process.HasExited && Kill(process.Id, signal) == 0, $"It ended before {signal}.");

    public Ecoepi Wait()
    {
        Assert.True(process.WaitForExit(Patience), $"{process.StartInfo.FileName} did not end.");
        return new Ecoepi(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, Signal signal);

    // Reading a pipe blocks, and other tests need the thread pool.
    private static Task<string> Drain(StreamReader pipe) =>
        Task.Factory.StartNew(pipe.ReadToEnd, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
