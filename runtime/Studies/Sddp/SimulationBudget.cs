using System.Diagnostics;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Finds how many scenarios fit into a time limit, by timing a few. The results weigh each scenario as they are written, so that
/// number must be settled beforehand.
/// </summary>
internal sealed class SimulationBudget(StudyRun run, Workers workers, SimulationScenarios scenarios, Deadline deadline)
{
    /// <summary>The share of the time left that a simulation plans to use.</summary>
    private const double PlannedShare = 0.8;

    /// <summary>The share of the time left that timing may take.</summary>
    private const double TimingShare = 0.1;

    /// <summary>The first round also compiles the code. It is trusted only if fewer than this many like it would fit.</summary>
    private const int MinRepeats = 4;

    private double SecondsLeft => deadline.SecondsLeft!.Value + run.Options.GraceSeconds;

    /// <summary>For how many scenarios there is time, which is at most those needed.</summary>
    public long Affordable(long needed)
    {
        double leftWhenTimingEnds = (1 - TimingShare) * SecondsLeft;
        int size = run.Options.Threads;
        for (int round = 0; ; round++)
        {
            var (solving, writing) = Rehearse(size);

            // The ranks share the solving, and the root alone writes.
            double secondsPerBatch = solving / (run.Ranks?.Count ?? 1) + writing;
            double affordable = PlannedShare * SecondsLeft * size / secondsPerBatch;
            bool isTrusted = round > 0 || SecondsLeft < MinRepeats * (solving + writing);
            bool isTimingOver = isTrusted && SecondsLeft < leftWhenTimingEnds;
            if (affordable >= needed || isTimingOver)
                return (long)Math.Clamp(affordable, 0, needed);
            size = Math.Min(2 * size, scenarios.BatchSize);
        }
    }

    /// <summary>Simulates a batch and discards its results. Returns the seconds that each part took.</summary>
    private (double Solving, double Writing) Rehearse(int size)
    {
        long began = Stopwatch.GetTimestamp();
        var results = new ResultSet(run, isSingle: false, isRehearsal: true);
        var batch = new Scenario[size];
        int distinct = scenarios.IsEnumerated ? scenarios.Wanted : size;
        workers.Run(size, (solver, k) => batch[k] = scenarios.Record(solver, k % distinct, count: 1, TieRule.LeastWaste, results));
        double solving = Stopwatch.GetElapsedTime(began).TotalSeconds;

        results.Add(batch, workers);
        return (solving, Stopwatch.GetElapsedTime(began).TotalSeconds - solving);
    }
}
