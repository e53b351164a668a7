using HydroDsl.Runtime;
using HydroDsl.Runtime.Cluster;

namespace HydroDsl.Cli.Hosting;

/// <summary>Runs a command as one rank of an MPI job. Only the root prints, and only its exit code counts.</summary>
internal static class Job
{
    /// <param name="adopt">Gets the host that the command runs with.</param>
    public static int Run(string[] args, Host host, Action<Host> adopt)
    {
        OpenMpi ranks;
        try
        {
            ranks = OpenMpi.Join();
        }
        catch (IOException e)
        {
            host.Error.WriteLine($"hydro: error: {e.Message}");
            return ExitCodes.NoSolution;
        }
        using (ranks)
        {
            using var kept = new StringWriter();
            Host own = host with { Ranks = ranks, Out = ranks.IsRoot ? host.Out : TextWriter.Null, Error = ranks.IsRoot ? host.Error : kept };
            adopt(own);
            int code = CommandLine.Run(args, own);

            // The root hears of it only if it meant to go on.
            string? error = kept.ToString().Split('\n').FirstOrDefault(line => line.Contains("error", StringComparison.Ordinal));
            ranks.Leave(code == ExitCodes.Interrupted ? RunStatus.Interrupted : RunStatus.SolverFailed, $"Rank {ranks.Index} stopped early. {error}".TrimEnd(), []);
            return ranks.IsRoot ? code : ExitCodes.Done;
        }
    }
}
