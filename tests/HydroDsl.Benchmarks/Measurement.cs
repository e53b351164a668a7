using System.Text.Json;

namespace HydroDsl.Benchmarks;

/// <summary>What one process printed and took.</summary>
/// <param name="Seconds">From its start to its exit.</param>
internal sealed record Measurement(string Output, double Seconds, double PeakMegabytes)
{
    public double SolveSeconds => this["seconds", "solve"];

    public double CheckpointPercent => 100 * this["seconds", "checkpoints"] / SolveSeconds;

    /// <summary>The LPs that the built-in simplex left to HiGHS.</summary>
    public double Fallbacks => this["solver", "hand_overs"];

    /// <summary>A number of the run's summary, which the process printed.</summary>
    public double this[params string[] path]
    {
        get
        {
            var json = JsonSerializer.Deserialize<JsonElement>(Output);
            foreach (string name in path)
                json = json.GetProperty(name);
            return json.GetDouble();
        }
    }
}
