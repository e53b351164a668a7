using System.Diagnostics;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli.Shell;

/// <summary>What a command needs of its process: streams, signals, the MPI job and the cache. Tests supply their own.</summary>
internal sealed record Host(TextWriter Out, TextWriter Error, CancellationToken Interrupt)
{
    /// <summary>Whether standard error can show live progress.</summary>
    public bool IsTerminal { get; init; }

    /// <summary>The job that an MPI launcher made this process part of.</summary>
    public Ranks? Ranks { get; init; }

    /// <summary>Why some of what was written to <see cref="Out"/> is lost; null if none is.</summary>
    public Func<string?> OutputFault { get; init; } = () => null;

    /// <summary>The <see cref="Stopwatch"/> timestamp at which the command began.</summary>
    public long Started { get; init; } = Stopwatch.GetTimestamp();

    /// <summary>Where compiled models are kept for this user.</summary>
    public string CacheFolder { get; init; } = DefaultCacheFolder();

    /// <summary>Whether a study is running, which can stop cleanly when interrupted.</summary>
    public bool IsSolving { get; set; }

    private static string DefaultCacheFolder()
    {
        string? chosen = Environment.GetEnvironmentVariable("HYDRO_CACHE");
        return string.IsNullOrEmpty(chosen) ? Path.Combine(UserCacheFolder(), "hydrodsl") : chosen;
    }

    private static string UserCacheFolder()
    {
        string? xdgCache = Environment.GetEnvironmentVariable("XDG_CACHE_HOME");
        if (!string.IsNullOrEmpty(xdgCache))
            return xdgCache;
        if (!OperatingSystem.IsLinux())
            return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);

        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        return Path.Combine(home, ".cache");
    }
}
