using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// Solves the network as González and Castro do, with each interval's load covered on a fitted power-energy curve. It is a baseline:
/// functions with so few parameters cannot follow the convolution of a few large units or of a long reserve, and their slopes misprice
/// idle capacity.
/// </summary>
internal sealed class FittedModel
{
    private const int CalibrationSteps = 5;
    private const int MaxCalibrations = 6;

    /// <summary>The share of the cost by which the fitted functions may differ from the convolution.</summary>
    private const double CostTolerance = 0.01;

    /// <summary>How far a solve may first move from where the functions were fitted, as a share of each column's range.</summary>
    private const double NearRadius = 0.05;

    private readonly StudyRun run;
    private readonly Workers workers;
    private readonly NonlinearProgram program;
    private readonly Covering[] coverings;

    private FittedModel(StudyRun run, Workers workers, NonlinearProgram program, Covering[] coverings)
    {
        this.run = run;
        this.workers = workers;
        this.program = program;
        this.coverings = coverings;
    }

    /// <param name="start">The optimum of the LP with mean loads.</param>
    public static (NonlinearSolution Solution, IntervalPlan[] Plans) Solve(
        StudyRun run,
        Network network,
        IntervalSystem[] systems,
        double[] start,
        Workers workers,
        Deadline deadline
    )
    {
        var (water, substituted) = Programs.Compact(network.Lp, network.Curves);
        List<NonlinearTerm> terms = [.. water.Terms];
        List<double> values = [.. start];
        Covering[] coverings = Array.ConvertAll(systems, system => new Covering(system, water, terms, values));
        NonlinearProgram program = water with { Terms = [.. terms], SuitsInteriorPoint = true };

        Finding Describe(int row)
        {
            int stage = Math.Max(0, Array.FindLastIndex(coverings, covering => covering.FirstRow <= row)) + 1;
            return network.Describe(row) ?? new Finding($"The covering of the load duration curve in stage {stage}");
        }

        var model = new FittedModel(run, workers, program, coverings);
        Start Calibrate() => model.Calibrate(new Start([.. values]), deadline);
        Start calibrated = deadline.Require(Calibrate, "the curves were fitted", HtcoorStudy.MoreTime);
        NonlinearSolution solution = NonlinearSolver.Solve(run, program, calibrated, HtcoorStudy.Tolerance, Describe, deadline.SecondsLeft);
        Programs.Restore(substituted, solution.Values);
        return (solution, Array.ConvertAll(coverings, covering => covering.Plan(solution.Values)));
    }

    /// <summary>
    /// The functions are accurate only near the operation that they were fitted around. So a few steps are taken, and they are fitted
    /// again there, until the steps stay where they hold or the time limit passes.
    /// </summary>
    private Start Calibrate(Start start, Deadline deadline)
    {
        Fit(start.Values, isNear: false);
        var limits = new SolverLimits(CalibrationSteps, double.PositiveInfinity, HtcoorStudy.Tolerance, run.Cancel)
        {
            IsRough = true,
            OnIteration = done => run.Report(new Progress("fitting", done, CalibrationSteps, null, done)),
        };
        for (int round = 0; round < MaxCalibrations; round++)
        {
            double secondsLeft = deadline.SecondsLeft ?? double.PositiveInfinity;
            if (secondsLeft <= 0)
                break;
            using var solver = new SuccessiveLp(program, run.Cancel);
            NonlinearSolution rough = solver.Solve(start, limits with { Seconds = secondsLeft });
            NonlinearSolver.CountSolves(run, rough.LpSolves);
            double costError = coverings.Sum(covering => covering.CostError(rough.Values));
            Fit(rough.Values, isNear: true);
            start = new Start(rough.Values) { Radius = NearRadius };
            if (Math.Abs(costError) <= CostTolerance * program.Turnover(rough.Values))
                break;
        }
        return start;
    }

    private void Fit(double[] x, bool isNear)
    {
        void FitInterval(int t)
        {
            // The workers' own token knows nothing of the time limit.
            run.Cancel.ThrowIfCancellationRequested();
            coverings[t].Interval.Fit(coverings[t].OperationAt(x), isNear);
        }

        workers.Run(coverings.Length, (_, t) => FitInterval(t));
    }
}
