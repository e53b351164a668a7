using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// Solves the network with each interval's load covered by the convolution itself. <see cref="LoadMatching"/> rows are added as plans break
/// them: first on the LP with the hydro curves' stand-ins, then between solves on the curves, and last with the water held as it is.
/// </summary>
internal sealed class MatchedModel
{
    private const int MaxLinearRounds = 200;
    private const int MaxNonlinearRounds = 10;

    /// <summary>The water is final once the rows that its plan breaks are worth less than this share of the cost.</summary>
    private const double CostTolerance = 1e-4;

    /// <summary>How near to binding a row must be, as a share of the hydro capacity, to be added before a nonlinear solve.</summary>
    private const double Margin = 0.005;

    /// <summary>How far a solve may first move from a point that is near its optimum, as a share of each column's range.</summary>
    private const double NearRadius = 0.03;

    /// <summary>The radius of each of the first steps on the curves.</summary>
    private static readonly double[] ApproachRadii = [0.25, 0.12, 0.06];

    private readonly StudyRun run;
    private readonly Network network;
    private readonly CoveredProgram covered;
    private readonly Deadline deadline;
    private int rounds;

    private MatchedModel(StudyRun run, Network network, CoveredProgram covered, Deadline deadline)
    {
        this.run = run;
        this.network = network;
        this.covered = covered;
        this.deadline = deadline;
    }

    /// <summary>Whether the interior-point method solves the LP faster than the simplex goes on from its last basis.</summary>
    private bool IsLarge => covered.Lp.Rows > Linearisation.MaxPivots;

    private bool HasTime => deadline.SecondsLeft is null or > 0;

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
        var covered = new CoveredProgram(network, systems, start, workers);
        var model = new MatchedModel(run, network, covered, deadline);
        Start near = deadline.Require(() => model.Approach(model.SolveLinear()), "a plan covered the load", HtcoorStudy.MoreTime);
        var (solution, loadingDuals) = model.SolveNonlinear(near);
        run.Summary.Objective = network.Lp.Offset + network.Lp.Cost.Select((cost, j) => cost * solution.Values[j]).Sum();

        double[] marginalCosts = MeritOrder.MarginalCosts(network, network.Lp.Cost, loadingDuals);
        double[] breaches = covered.Breaches;
        var plans = new IntervalPlan[systems.Length];
        workers.Run(plans.Length, (_, t) => plans[t] = new Valuation(systems[t], solution.Values, marginalCosts).Plan(breaches[t]));
        return (solution, plans);
    }

    /// <summary>The LP with mean loads has a solution, so only the new rows can be at fault.</summary>
    private static StudyException Failure(LpStatus status)
    {
        if (status != LpStatus.Infeasible)
            return SolverFailedException.NoVerdict();
        const string Message =
            "The case has a plan for the mean loads, but none once the units follow the load duration curve and have outages. "
            + "Some can then give less energy, and others and emergency must give more. "
            + "Relax a market share, a least energy, a forced delivery or a limit on the deficit, or make it soft with 'penalty'.";
        return new StudyException(RunStatus.Infeasible, Message);
    }

    /// <summary>A large LP costs as much as a step on the curves, so its rows are left for <see cref="Approach"/> to find.</summary>
    private double[] SolveLinear()
    {
        using var highs = new Highs(presolve: true, run.Cancel);
        bool startsAfresh = true;
        for (int round = 1; ; round++)
        {
            if (startsAfresh || IsLarge)
                highs.Load(covered.Lp);
            highs.Set("solver", IsLarge ? "ipm" : "simplex");
            var (status, _, x, duals) = SolveLoaded(highs);
            if (status != LpStatus.Optimal)
                throw Failure(status);

            bool hasNewRows = covered.AddRows(x, duals, margin: 0);
            bool needsRows = hasNewRows && !(IsLarge && covered.HasCurves);
            startsAfresh = false;
            if (!needsRows)
                startsAfresh = OpenOtherSides(x);
            bool isDone = !needsRows && !startsAfresh;
            if (isDone || round == MaxLinearRounds || !HasTime)
                return x;
            if (needsRows)
                highs.AddRows(covered.Lp, duals.Length);
        }
    }

    /// <summary>Follows a plan across zero net generation, or else makes the next trial. Returns whether either was done.</summary>
    private bool OpenOtherSides(double[] x)
    {
        bool hasCrossed = covered.FollowSides(x);
        return hasCrossed || covered.TryNextSides(x);
    }

    /// <summary>The first steps on the curves move the generation most, so rows are looked for between them.</summary>
    private Start Approach(double[] linear)
    {
        var limits = new SolverLimits(Iterations: 1, double.PositiveInfinity, HtcoorStudy.Tolerance, run.Cancel) { IsRough = true };
        double[] x = linear;
        foreach (double radius in ApproachRadii)
        {
            if (!covered.HasCurves || !HasTime)
                break;
            ReportRound();
            using var solver = new SuccessiveLp(covered.WithCurves().Program, run.Cancel);
            NonlinearSolution rough = solver.Solve(new Start(x) { Radius = radius }, limits);
            NonlinearSolver.CountSolves(run, rough.LpSolves);
            if (rough.Status is not (RunStatus.IterationLimit or RunStatus.LocalOptimum))
                break;
            x = rough.Values;
            covered.AddRows(x, rough.Duals, radius == ApproachRadii[^1] ? Margin : 0);
        }
        return new Start(x) { Radius = NearRadius };
    }

    /// <summary>Returns the solution, and the duals by which its suppliers are loaded.</summary>
    private (NonlinearSolution Solution, double[] LoadingDuals) SolveNonlinear(Start start)
    {
        int iterations = 0;
        for (int round = 1; ; round++)
        {
            var (program, substituted) = covered.WithCurves();
            int notesBefore = run.Summary.Notes.Count;
            NonlinearSolution solution = SolveWithinLimits(program, start, iterations);
            iterations += solution.Iterations;
            run.Summary.Iterations = iterations;

            double[] x = solution.Values;
            bool hasIterationsLeft = iterations < (run.Data.Study.Iterations ?? int.MaxValue);
            bool mayGoOn = solution.Status == RunStatus.LocalOptimum && round < MaxNonlinearRounds && hasIterationsLeft && HasTime;
            bool isWaterFinal = -covered.CostError(x, solution.Duals) <= CostTolerance * program.Turnover(x);
            bool hasNewRows = covered.AddRows(x, solution.Duals, isWaterFinal ? 0 : Margin);
            bool hasCrossed = false;
            if (mayGoOn)
                hasCrossed = covered.FollowSides(x);

            bool keepsWater = !hasCrossed && (isWaterFinal || !mayGoOn);
            LpSolution? loaded = hasNewRows && keepsWater ? ReloadSuppliers(x, solution.Duals) : null;
            bool isFinal = loaded is not null || !mayGoOn || !(hasNewRows || hasCrossed);
            if (isFinal)
            {
                double[] values = loaded?.Values ?? x;
                Programs.Restore(substituted, values);
                return (solution with { Values = values }, loaded?.Duals ?? solution.Duals);
            }

            // The next solve says how it ended in place of this one.
            run.Summary.Notes.RemoveRange(notesBefore, run.Summary.Notes.Count - notesBefore);
            start = new Start(x) { Radius = NearRadius };
        }
    }

    /// <summary>
    /// Shares out the rest of the load again, with the water as it is, until no row is broken. Null if that cannot be done.
    /// </summary>
    private LpSolution? ReloadSuppliers(double[] x, double[] duals)
    {
        LpSolution? loaded = null;
        using var ownTime = new Deadline(run);
        ownTime.Try(() => loaded = SolveUntilMatched(covered.WithCurvesHeldAt(x)));

        // The breaches must be those of the plan that stands.
        if (loaded is null)
            covered.AddRows(x, duals, margin: 0);
        return loaded;
    }

    private LpSolution? SolveUntilMatched(LinearProgram lp)
    {
        using var highs = new Highs(presolve: true, run.Cancel);
        highs.Load(lp);
        for (int round = 1; round <= MaxLinearRounds; round++)
        {
            LpSolution solution = SolveLoaded(highs);
            if (solution.Status != LpStatus.Optimal)
                return null;
            bool hasNewRows = covered.AddRows(solution.Values, solution.Duals, margin: 0);
            if (!hasNewRows)
                return solution;
            highs.AddRows(covered.Lp, solution.Duals.Length);
        }
        return null;
    }

    private LpSolution SolveLoaded(Highs highs)
    {
        ReportRound();
        LpStatus status = highs.Run();
        var solution = new LpSolution(status, highs.Objective, new double[covered.Lp.Columns], new double[covered.Lp.Rows]);
        NonlinearSolver.CountSolves(run, 1);
        if (solution.Status == LpStatus.Optimal)
            highs.Read(solution.Values, solution.Duals);
        return solution;
    }

    /// <summary>The study's limits are on all its solves together, so each gets what is left of them.</summary>
    private NonlinearSolution SolveWithinLimits(NonlinearProgram program, Start start, int iterationsUsed)
    {
        StudySettings original = run.Data.Study;
        run.Data.Study = original with { Iterations = original.Iterations - iterationsUsed };
        Finding Describe(int row) => network.Describe(row) ?? new Finding("The covering of the load duration curve");
        try
        {
            return NonlinearSolver.Solve(run, program, start, HtcoorStudy.Tolerance, Describe, deadline.SecondsLeft);
        }
        finally
        {
            run.Data.Study = original;
        }
    }

    private void ReportRound()
    {
        run.Report(new Progress("matching the load", rounds, null, null, run.Summary.Solves.All));
        rounds++;
    }
}
