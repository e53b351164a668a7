using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Runtime.Execution.Cluster;

using var interrupt = new CancellationTokenSource();
Launcher? launcher = Job.LauncherOf(args);
bool isRank = launcher is not null;
StandardStream output = StandardStream.Output(isRank);
StandardStream error = StandardStream.Error(isRank);
var host = new Host(Open(output), Open(error), interrupt.Token)
{
    IsTerminal = !isRank && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
    OutputFault = () => output.Fault,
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
if (launcher is null)
    return CommandLine.Run(args, host);

// A rank runs with a host of its own, which the signal handler must then watch.
return Job.Run(launcher, args, host, rankHost => host = rankHost);

// Console's own writers send a terminal's set-up codes to whatever they take for one.
static StreamWriter Open(Stream stream) => new(stream, new UTF8Encoding(false)) { AutoFlush = true, NewLine = "\n" };
