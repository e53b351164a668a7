using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Cluster;

namespace HydroDsl.Cli;

/// <summary>Runs a command as one rank of an MPI job. Only the root prints, and only its exit code counts.</summary>
internal static class Job
{
    /// <summary>The launcher whose job a command is to join; null if it runs on its own.</summary>
    public static Launcher? LauncherOf(string[] args)
    {
        bool mayJoin = args is ["run", ..] && !args.Contains(JobRequest.OptOut) && !OperatingSystem.IsWindows();
        return mayJoin ? Launcher.Find(Environment.GetEnvironmentVariable) : null;
    }

    /// <param name="adopt">Gets the host that the command runs with.</param>
    public static int Run(Launcher launcher, string[] args, Host host, Action<Host> adopt)
    {
        Mpi ranks;
        try
        {
            ranks = Mpi.Join(launcher, Environment.GetEnvironmentVariable(MpiLibrary.Variable));
        }
        catch (IOException e)
        {
            host.Error.WriteLine($"hydro: error: {e.Message} {JobRequest.OptOutHelp}");
            return ExitCodes.NoSolution;
        }
        using (ranks)
            return RunAsRank(ranks, args, host, adopt);
    }

    public static int RunAsRank(Ranks ranks, string[] args, Host host, Action<Host> adopt)
    {
        using var hiddenErrors = new StringWriter();
        TextWriter output = ranks.IsRoot ? host.Out : TextWriter.Null;
        TextWriter error = ranks.IsRoot ? host.Error : hiddenErrors;
        Host rankHost = host with { Ranks = ranks, Out = output, Error = error };
        adopt(rankHost);
        int exitCode = CommandLine.Run(args, rankHost);

        // The root prints this reason only if it is still waiting for this rank.
        string[] errorLines = hiddenErrors.ToString().Split('\n');
        string? firstError = errorLines.FirstOrDefault(line => line.Contains("error", StringComparison.Ordinal));
        RunStatus status = exitCode == ExitCodes.Interrupted ? RunStatus.Interrupted : RunStatus.SolverFailed;
        ranks.Leave(status, $"Rank {ranks.Index} stopped early. {firstError}".TrimEnd(), []);
        return ranks.IsRoot ? exitCode : ExitCodes.Done;
    }
}
