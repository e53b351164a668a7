using System.Diagnostics;

namespace HydroDsl.Benchmarks;

/// <summary>A published hydro, and a scratch folder for its results and its cache.</summary>
internal sealed class Bench : IDisposable
{
    private const int MemoryPollMilliseconds = 50;

    /// <summary>Keeps Open MPI on this machine, and lets it use fewer cores than ranks.</summary>
    private static readonly string[] LocalMpi =
        "--allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca oob_tcp_if_include lo".Split(' ');

    public Bench()
    {
        Executable = Environment.GetEnvironmentVariable("HYDRO") ?? Path.Combine(Scratch, "hydro", "hydro");
        if (!File.Exists(Executable))
            Start("dotnet", "publish", "cli", "-c", "Release", "-o", Path.GetDirectoryName(Executable)!);
    }

    public string Executable { get; }

    public string Scratch { get; } = Directory.CreateTempSubdirectory("hydro-bench-").FullName;

    public string Cache => Path.Combine(Scratch, "cache");

    /// <summary>The results of the latest run.</summary>
    public string Results => Path.Combine(Scratch, "results");

    public static string CasePath(string name) => $"tests/HydroDsl.Benchmarks/Cases/{name}.hydro";

    /// <summary>Turns each NAME=VALUE into a --set option, and leaves other options as they are.</summary>
    public static string[] Options(params string[] settings) =>
        Array.ConvertAll(settings, setting => setting.StartsWith('-') ? setting : $"--set={setting}");

    /// <summary>The run with the median time.</summary>
    public static Measurement Median(int count, Func<Measurement> run)
    {
        IEnumerable<Measurement> runs = Enumerable.Range(0, count).Select(_ => run());
        return runs.OrderBy(measurement => measurement.Seconds).ElementAt(count / 2);
    }

    public Measurement Hydro(params string[] args) => Start(Executable, args);

    /// <param name="settings">Options, and params as NAME=VALUE.</param>
    public Measurement Run(string file, params string[] settings) => Hydro(RunArguments(file, settings));

    /// <summary>A run with one thread on each of some ranks of this machine.</summary>
    public Measurement OnRanks(int count, string file, params string[] settings) =>
        Start("mpirun", [.. LocalMpi, "-n", $"{count}", Executable, .. RunArguments(file, settings), "--threads=1"]);

    public Measurement Start(string program, params string[] args)
    {
        var start = new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["HYDRO_CACHE"] = Cache;
        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        long peakBytes = WatchMemoryUntilExit(process);
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{program} {string.Join(' ', args)} failed:\n{output.Result}{error.Result}");
        return new Measurement(output.Result, Stopwatch.GetElapsedTime(began).TotalSeconds, peakBytes / 1e6);
    }

    public void Dispose() => Directory.Delete(Scratch, recursive: true);

    /// <summary>The system keeps the high-water mark, but only while the process lives.</summary>
    private static long WatchMemoryUntilExit(Process process)
    {
        long peak = 0;
        while (!process.WaitForExit(MemoryPollMilliseconds))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                break;
            }
        }
        return peak;
    }

    private string[] RunArguments(string file, string[] settings) => ["run", file, "--json", "--out", Results, .. Options(settings)];
}
