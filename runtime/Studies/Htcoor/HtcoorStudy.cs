using System.Diagnostics;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>Long-term hydrothermal coordination on a multicommodity water network, after González and Castro.</summary>
internal static class HtcoorStudy
{
    /// <summary>The gain, as a share of the objective, below which a solve ends.</summary>
    public const double Tolerance = 1e-5;

    public const string MoreTime = "Allow more time.";

    public static void Run(StudyRun run)
    {
        NonlinearSolver.RequireSolver(run);
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        using var deadline = new Deadline(run);
        var network = new Network(run.Data, run.Stages);
        var (orders, start) = deadline.Require(() => MeritOrder.Find(run, network), "the LP with mean loads was solved", MoreTime);
        IntervalSystem[] systems = [.. orders.Select((suppliers, t) => IntervalSystem.Of(run, network, t, suppliers))];
        var (solution, plans) =
            run.Data.Htcoor!.UsesFittedCurves == true
                ? FittedModel.Solve(run, network, systems, start, workers, deadline)
                : MatchedModel.Solve(run, network, systems, start, workers, deadline);
        run.SolvedAt = Stopwatch.GetTimestamp();
        run.Cancel = run.Options.Cancel;

        WriteQuantiles(run, network, solution, workers);
        double turnover = network.Lp.Cost.Select((cost, j) => Math.Abs(cost * solution.Values[j])).Sum();
        new HtcoorReport(run, plans).Write(turnover);
    }

    /// <summary>Writes the usual results, with each quantile as a scenario.</summary>
    private static void WriteQuantiles(StudyRun run, Network network, NonlinearSolution solution, Workers workers)
    {
        var results = new ResultSet(run, isSingle: network.Weights.Length == 1);
        Scenario ScenarioOf(double weight, int quantile)
        {
            var records = run.Stages.Select((_, t) => results.Record(t, network.AnswerAt(t, quantile, solution)));
            return new Scenario([.. records], weight);
        }

        results.Add([.. network.Weights.Select(ScenarioOf)], workers);
        results.Finish();
    }
}
