using System.Diagnostics;
using System.Text.Json;

namespace HydroDsl.Benchmarks;

/// <summary>What one process printed and took.</summary>
internal sealed record Measurement(string Output, double Seconds, double PeakMegabytes)
{
    public double Solve => this["seconds", "solve"];

    public double this[params string[] path] => path.Aggregate(JsonSerializer.Deserialize<JsonElement>(Output), (json, name) => json.GetProperty(name)).GetDouble();
}

/// <summary>A published hydro, and a scratch folder for its results and its cache.</summary>
internal sealed class Bench : IDisposable
{
    private readonly string hydro;

    public Bench()
    {
        hydro = Environment.GetEnvironmentVariable("HYDRO") ?? Path.Combine(Scratch, "hydro", "hydro");
        if (!File.Exists(hydro))
            Start("dotnet", "publish", "cli", "-c", "Release", "-o", Path.GetDirectoryName(hydro)!);
    }

    public string Scratch { get; } = Directory.CreateTempSubdirectory("hydro-bench-").FullName;

    public string Cache => Path.Combine(Scratch, "cache");

    /// <summary>The results of the latest run.</summary>
    public string Results => Path.Combine(Scratch, "results");

    /// <summary>The run with the median time.</summary>
    public static Measurement Median(int count, Func<Measurement> run) => Enumerable.Range(0, count).Select(_ => run()).OrderBy(m => m.Seconds).ElementAt(count / 2);

    public Measurement Hydro(params string[] args) => Start(hydro, args);

    public Measurement Run(string file, params string[] options) => Hydro(["run", file, "--json", "--out", Results, .. options]);

    /// <summary>A run with one thread on each of some ranks of this machine.</summary>
    public Measurement OnRanks(int count, string file, params string[] options) => Start(
        "mpirun", ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-n", $"{count}", hydro, "run", file, "--json", "--out", Results, "--threads=1", .. options]);

    public Measurement Start(string program, params string[] args)
    {
        var info = new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true, Environment = { ["HYDRO_CACHE"] = Cache } };
        long began = Stopwatch.GetTimestamp(), peak = 0;
        using Process process = Process.Start(info)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();

        // The system keeps the high-water mark, but only while the process lives.
        while (!process.WaitForExit(50))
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
        process.WaitForExit();
        return process.ExitCode == 0
            ? new Measurement(output.Result, Stopwatch.GetElapsedTime(began).TotalSeconds, peak / 1e6)
            : throw new InvalidOperationException($"{program} {string.Join(' ', args)} failed:\n{output.Result}{error.Result}");
    }

    public void Dispose() => Directory.Delete(Scratch, recursive: true);
}
