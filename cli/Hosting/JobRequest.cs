using System.Security.Cryptography;
using HydroDsl.Cli.Shell;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli.Hosting;

/// <summary>Checks that all the ranks of an MPI job were asked for the same study.</summary>
internal static class JobRequest
{
    /// <summary>The option of <c>hydro run</c> that makes it ignore a launcher.</summary>
    public const string OptOut = "--no-mpi";

    public const string OptOutHelp = $"To let each process run a study of its own, add {OptOut} and give each its own --out.";

    /// <summary>A job runs one study, so whatever else another rank was asked for would be dropped.</summary>
    /// <param name="inputs">The case and the files that it reads, which may lie in another folder on each rank.</param>
    /// <param name="options">What else decides the results.</param>
    public static void RequireSameOnAllRanks(Ranks ranks, IEnumerable<string> inputs, IEnumerable<string?> options)
    {
        IEnumerable<string> digests = inputs.Where(File.Exists).Select(Digest).Order(StringComparer.Ordinal);
        string ownRequest = string.Join('\n', digests.Concat(options));
        BinaryReader[] messages = ranks.Exchange(writer => writer.Write(ownRequest));
        string[] requests = Array.ConvertAll(messages, message => message.ReadString());
        int differing = Array.FindIndex(requests, request => request != requests[0]);
        if (differing < 0)
            return;
        throw new CommandException(
            ExitCodes.NoSolution,
            $"Rank {differing} has another model, or other options, than rank 0, and the ranks of a job share one study. "
                + $"Give every rank the same case, tables and options. {OptOutHelp}"
        );
    }

    private static string Digest(string path)
    {
        using FileStream file = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(file));
    }
}
