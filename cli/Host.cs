using System.Diagnostics;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli;

/// <summary>The world as a command sees it.</summary>
internal sealed record Host(TextWriter Out, TextWriter Error, CancellationToken Interrupt)
{
    /// <summary>Whether standard error can show live progress.</summary>
    public bool IsTerminal { get; init; }

    /// <summary>The job that an MPI launcher made this process part of.</summary>
    public Ranks? Ranks { get; init; }

    /// <summary>Why some of what was written to <see cref="Out"/> is lost; null if none is.</summary>
    public Func<string?> OutputFault { get; init; } = () => null;

    public long Started { get; init; } = Stopwatch.GetTimestamp();

    /// <summary>Where compiled models are kept for this user.</summary>
    public string CacheFolder { get; init; } = Environment.GetEnvironmentVariable("HYDRO_CACHE") is [_, ..] chosen ? chosen : Path.Combine(UserCache(), "hydrodsl");

    /// <summary>Whether a study is running, which can stop cleanly when interrupted.</summary>
    public bool IsSolving { get; set; }

    private static string UserCache() =>
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is [_, ..] cache ? cache
        : OperatingSystem.IsLinux() ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify), ".cache")
        : Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
}

internal static class ExitCodes
{
    public const int Done = 0, CaseErrors = 1, Usage = 2, NoSolution = 4, Interrupted = 130;
}

/// <summary>Ends a command. Any message is printed as an error.</summary>
internal sealed class CommandException(int exitCode, string message = "") : Exception(message)
{
    public int ExitCode => exitCode;
}
