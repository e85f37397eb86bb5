using System.Runtime.InteropServices;
using System.Text;
using EcoEpiGpu.Cli;
using EcoEpiGpu.Cli.Output;

WarmUp.Begin(args);
using var interruption = new CancellationTokenSource();
bool isHeeded = false;

// The first signal asks the work to stop cleanly, if any has begun that can. Otherwise a signal ends the process.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = isHeeded && !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var controlC = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(new StandardOutput(Console.Out), Console.Error, IsInteractive: !Console.IsErrorRedirected, interruption.Token);
return Tool.Run(args, terminal with { Heeds = () => isHeeded = true });
