using System.Security.Cryptography;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Cluster;

namespace HydroDsl.Cli.Hosting;

/// <summary>Runs a command as one rank of an MPI job. Only the root prints, and only its exit code counts.</summary>
internal static class Job
{
    /// <summary>The option of <c>hydro run</c> that makes it ignore a launcher.</summary>
    public const string OptOut = "--no-mpi";

    private const string OptOutHelp = $"To let each process run a study of its own, add {OptOut} and give each its own --out.";

    /// <summary>The launcher whose job a command is to join; null if it runs on its own.</summary>
    public static Launcher? LauncherOf(string[] args)
    {
        bool mayJoin = args is ["run", ..] && !args.Contains(OptOut) && !OperatingSystem.IsWindows();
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
            host.Error.WriteLine($"hydro: error: {e.Message} {OptOutHelp}");
            return ExitCodes.NoSolution;
        }
        using (ranks)
            return RunAsRank(ranks, args, host, adopt);
    }

    public static int RunAsRank(Ranks ranks, string[] args, Host host, Action<Host> adopt)
    {
        using var kept = new StringWriter();
        Host own = host with { Ranks = ranks, Out = ranks.IsRoot ? host.Out : TextWriter.Null, Error = ranks.IsRoot ? host.Error : kept };
        adopt(own);
        int code = CommandLine.Run(args, own);

        // The root hears of it only if it meant to go on.
        string? error = kept.ToString().Split('\n').FirstOrDefault(line => line.Contains("error", StringComparison.Ordinal));
        RunStatus status = code == ExitCodes.Interrupted ? RunStatus.Interrupted : RunStatus.SolverFailed;
        ranks.Leave(status, $"Rank {ranks.Index} stopped early. {error}".TrimEnd(), []);
        return ranks.IsRoot ? code : ExitCodes.Done;
    }

    /// <summary>A job runs one study, so whatever else another rank was asked for would be dropped.</summary>
    /// <param name="inputs">The case and the files that it reads, which may lie in another folder on each rank.</param>
    /// <param name="options">What else decides the results.</param>
    public static void RequireOneRequest(Ranks ranks, IEnumerable<string> inputs, IEnumerable<string?> options)
    {
        string own = string.Join('\n', inputs.Where(File.Exists).Select(Digest).Order(StringComparer.Ordinal).Concat(options));
        string[] requests = Array.ConvertAll(ranks.Exchange(to => to.Write(own)), from => from.ReadString());
        int other = Array.FindIndex(requests, request => request != requests[0]);
        if (other < 0)
            return;
        throw new CommandException(
            ExitCodes.NoSolution,
            $"Rank {other} has another model, or other options, than rank 0, and the ranks of a job share one study. "
            + $"Give every rank the same case, tables and options. {OptOutHelp}");
    }

    private static string Digest(string path)
    {
        using FileStream file = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(file));
    }
}
