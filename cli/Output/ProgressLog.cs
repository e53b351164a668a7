using System.Diagnostics;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Output;

/// <summary>
/// Prints a phase's first and last steps, and between them a line a second at first, then ever fewer. While one step takes
/// long, the latest line is repeated, so that a log shows that the run is alive and where.
/// </summary>
internal sealed class ProgressLog : IDisposable
{
    /// <summary>What is shown until the study reports anything.</summary>
    public const string FirstPhase = "formulating";

    /// <summary>How long past its time a line must be before it is repeated.</summary>
    private const double SilenceSeconds = 3;

    // Between these limits, the next line is due after a tenth of the time so far.
    private const double MinIntervalSeconds = 1;
    private const double MaxIntervalSeconds = 60;

    private readonly Lock printing = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly TextWriter output;
    private readonly Timer timer;
    private Progress latest = Progress.Of(FirstPhase);
    private double dueSeconds;
    private bool isOver;

    public ProgressLog(TextWriter output)
    {
        this.output = output;
        TimeSpan period = TimeSpan.FromSeconds(MinIntervalSeconds);
        timer = new Timer(_ => RepeatIfSilent(), null, period, period);
    }

    public static string Describe(Progress progress)
    {
        string steps = progress.Total switch
        {
            1 => "",
            null => $" {progress.Done:N0}",
            _ => $" {progress.Done:N0} of {progress.Total:N0}",
        };
        string currency = progress.Currency ?? MoneyText.Symbol;
        string?[] parts =
        [
            progress.Phase + steps,
            progress.Cost is { } cost ? $"cost {cost:N2} {currency}" : null,
            progress.Bound is { } bound ? $"bound {bound:N2} {currency}" : null,
            progress.Gap is { } gap ? $"gap {100 * gap:G3} %" : null,
            progress.Solves > 0 ? $"{progress.Solves:N0} LPs" : null,
            progress.Iterations > 0 ? $"{progress.Iterations:N0} iterations" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    public void Report(Progress progress)
    {
        lock (printing)
        {
            bool isMilestone = progress.Phase != latest.Phase || progress.Done == progress.Total;
            latest = progress;
            if (isMilestone || clock.Elapsed.TotalSeconds >= dueSeconds)
                Print("");
        }
    }

    public void Dispose()
    {
        timer.Dispose();
        lock (printing)
            isOver = true;
    }

    private void RepeatIfSilent()
    {
        lock (printing)
        {
            try
            {
                if (!isOver && clock.Elapsed.TotalSeconds >= dueSeconds + SilenceSeconds)
                    Print(", still working");
            }
            catch (IOException)
            {
                // Thrown on the timer's thread, it would end the process.
                isOver = true;
            }
        }
    }

    private void Print(string suffix)
    {
        double now = clock.Elapsed.TotalSeconds;
        dueSeconds = now + Math.Clamp(now / 10, MinIntervalSeconds, MaxIntervalSeconds);
        output.WriteLine($"[{now, 7:F1} s] {Describe(latest)}{suffix}");
    }
}
