using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using HydroDsl.Cli;

using var interrupt = new CancellationTokenSource();
var host = new Host(Open(Console.OpenStandardOutput()), Open(Console.OpenStandardError()), interrupt.Token)
{
    IsTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
    Started = Stopwatch.GetTimestamp(),
};

// While a study runs, the first signal asks it to stop. Any other ends the process at once.
void OnSignal(PosixSignalContext signal)
{
    signal.Cancel = host.IsSolving && !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
return CommandLine.Run(args, host);

// Console's own writers send a terminal's set-up codes to whatever they take for one.
static StreamWriter Open(Stream stream) => new(stream, new UTF8Encoding(false)) { AutoFlush = true, NewLine = "\n" };
