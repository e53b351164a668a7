using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Runtime.Cluster;
using Microsoft.Win32.SafeHandles;

using var interrupt = new CancellationTokenSource();
bool isRank = args is ["run", ..] && !OperatingSystem.IsWindows() && OpenMpi.IsLaunched;
var host = new Host(Open(isRank ? Raw(1) : Console.OpenStandardOutput()), Open(isRank ? Raw(2) : Console.OpenStandardError()), interrupt.Token)
{
    IsTerminal = !isRank && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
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
return isRank ? Job.Run(args, host, ranked => host = ranked) : CommandLine.Run(args, host);

// Under mpirun the output is a terminal, to which even Console's streams send set-up codes.
static Stream Raw(int descriptor) => new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);

// Console's own writers send a terminal's set-up codes to whatever they take for one.
static StreamWriter Open(Stream stream) => new(stream, new UTF8Encoding(false)) { AutoFlush = true, NewLine = "\n" };
