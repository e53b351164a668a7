using System.Diagnostics;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Nonlinear;
using HydroDsl.Runtime.Results;

namespace HydroDsl.Runtime.Htcoor;

/// <summary>Long-term hydrothermal coordination on a multicommodity water network, after González and Castro.</summary>
internal static class HtcoorStudy
{
    private const int CalibrationSteps = 5, MostCalibrations = 6;

    /// <summary>The share of the cost by which the fitted functions may differ from the convolution.</summary>
    private const double Calibrated = 0.01;

    /// <summary>Some hundred times finer than the fitted functions are.</summary>
    private const double Tolerance = 1e-5;

    public static void Run(StudyRun run)
    {
        NonlinearSolver.RequireSolver(run);
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        var network = new Network(run.Data, run.Stages);
        var (order, linear) = MeritOrder.Find(run, network);
        var (water, idle) = Programs.Compact(network.Lp, network.Curves);
        var (program, coverings, start) = Cover(run, network, water, order, linear);
        start = Calibrate(run, network, program, coverings, start, workers);
        NonlinearSolution solution = NonlinearSolver.Solve(run, program, start, Tolerance, row =>
            network.Describe(row) ?? new Finding($"The covering of the load duration curve in stage {Math.Max(0, Array.FindLastIndex(coverings, covering => covering.FirstRow <= row)) + 1}"));
        Programs.Restore(idle, solution.Values);
        run.SolvedAt = Stopwatch.GetTimestamp();

        var results = new ResultSet(run, isSingle: network.Weights.Length == 1);
        results.Add([.. network.Weights.Select((weight, k) => new Scenario([.. run.Stages.Select((_, t) => results.Record(t, network.AnswerAt(t, k, solution)))], weight))], workers);
        results.Finish();
        new HtcoorReport(run, coverings, solution.Values).Write(CostError(run, network, coverings, solution.Values));
    }

    private static (NonlinearProgram, Covering[], Start) Cover(StudyRun run, Network network, NonlinearProgram water, Supplier[][] order, double[] linear)
    {
        List<NonlinearTerm> terms = [.. water.Terms];
        List<double> values = [.. linear];
        Covering[] coverings = [.. order.Select((suppliers, t) =>
        {
            int emergency = MeritOrder.EmergencyColumn(run, network, t);
            double price = network.Lp.Cost[emergency] / (network[t].Discount * run.Data.Stages[t].StepHours[0]);
            var interval = new Interval(run.Data.Htcoor!.Intervals[t], suppliers, price, network[t].Generation[0].Range(network.Lp), network.Weights.Length > 1);
            return new Covering(interval, network[t], network.Weights, emergency, water, terms, values);
        })];
        return (water with { Terms = [.. terms], SuitsInteriorPoint = true }, coverings, new Start([.. values]));
    }

    /// <summary>
    /// Functions of so few numbers are accurate only near the operation that they were fitted around. So a few steps are taken, and they
    /// are fitted again there, until the steps stay where they hold. This settles the problem, and is the same whichever solver then takes it.
    /// </summary>
    private static Start Calibrate(StudyRun run, Network network, NonlinearProgram program, Covering[] coverings, Start start, Workers workers)
    {
        void Fit(double[] x, bool isNear) => workers.Run(coverings.Length, (_, t) => coverings[t].Interval.Fit(coverings[t].OperationAt(x), isNear));
        Fit(start.Values, isNear: false);
        var limits = new SolverLimits(CalibrationSteps, double.PositiveInfinity, Tolerance, run.Cancel)
        {
            IsRough = true,
            OnIteration = done => run.Report(new Progress("fitting", done, CalibrationSteps, null, done)),
        };
        for (int round = 0; round < MostCalibrations; round++)
        {
            using var solver = new SuccessiveLp(program, run.Cancel);
            NonlinearSolution rough = solver.Solve(start, limits);
            NonlinearSolver.Count(run, rough.LpSolves);
            bool holds = Math.Abs(CostError(run, network, coverings, rough.Values)) <= Calibrated * program.Turnover(rough.Values);
            Fit(rough.Values, isNear: true);
            start = new Start(rough.Values) { Radius = 0.05 };
            if (holds)
                break;
        }
        return start;
    }

    /// <summary>The discounted cost that the fitted functions add to the convolution's.</summary>
    private static double CostError(StudyRun run, Network network, Covering[] coverings, double[] x) =>
        coverings.Select((covering, t) => network[t].Discount * run.Data.Stages[t].StepHours[0] * covering.Interval.CostError(covering.OperationAt(x), covering.Emergency(x))).Sum();
}
