using System.Diagnostics;

namespace EcoEpiGpu.Tests.Support;

internal static class Subprocess
{
    /// <summary>Runs a program in a folder, requires it to succeed, and returns its stdout.</summary>
    public static string Succeeds(string folder, string program, params string[] args)
    {
        var start = new ProcessStartInfo(program, args) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };
        // A build's helper processes would outlive it, and hold the pipes open.
        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} {string.Join(' ', args)}: exit {process.ExitCode}\n{output}\n{error.Result}");
        return output;
    }
}
