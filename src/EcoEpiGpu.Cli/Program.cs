using System.Runtime.InteropServices;
using System.Text;
using EcoEpiGpu.Cli;
using EcoEpiGpu.Cli.Output;

WarmUp.Begin(args);
using var interruption = new CancellationTokenSource();

// The first signal asks the work to stop cleanly. A second one ends the process.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var controlC = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return Tool.Run(args, new Terminal(Console.Out, Console.Error, IsInteractive: !Console.IsErrorRedirected, interruption.Token));
