using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// Penalty successive linear programming (SLP). Each step solves the <see cref="Linearisation"/> within a <see cref="TrustRegion"/>,
/// and is kept if it lowers the <see cref="MeritFunction"/>. The start need satisfy no row.
/// </summary>
internal sealed class SuccessiveLp : IDisposable
{
    /// <summary>The violation, as <see cref="Jacobian.Violation"/> measures it, within which a point is feasible.</summary>
    public const double FeasibilityTolerance = 1e-6;

    /// <summary>A point with a greater violation is no answer, whatever its solver says.</summary>
    public const double MaxViolation = 10 * FeasibilityTolerance;

    /// <summary>What the restoration of feasibility aims for.</summary>
    private const double TargetViolation = 0.1 * FeasibilityTolerance;

    /// <summary>The share of its predicted gain that a step must achieve to be kept.</summary>
    private const double MinGainRatio = 0.01;

    /// <summary>The radius within which stationarity is measured, as a share of each column's span.</summary>
    private const double StationarityRadius = 0.01;

    /// <summary>The search has stalled when this many kept steps in a row gain too little on average.</summary>
    private const int StallSteps = 5;

    private const int MaxRejectionsInARow = 20;
    private const int MaxPenaltyRises = 4;
    private const double PenaltyGrowth = 10;
    private const int MaxWidenings = 16;
    private const double WideningFactor = 4;
    private const int MaxRestorationSteps = 10;
    private const double RestorationGrowth = 2;
    private const double RestorationShrink = 0.2;

    private readonly NonlinearProgram program;
    private readonly Jacobian jacobian;
    private readonly Linearisation linearisation;
    private readonly MeritFunction merit;

    public SuccessiveLp(NonlinearProgram program, CancellationToken cancel)
    {
        this.program = program;
        jacobian = new Jacobian(program);
        linearisation = new Linearisation(program, jacobian, cancel);
        merit = new MeritFunction(program, jacobian);
    }

    /// <summary>The duals of the LP that <see cref="Measure"/> solved last; null if it had no optimum.</summary>
    public double[]? MeasuredDuals { get; private set; }

    public NonlinearSolution Solve(Start start, SolverLimits limits)
    {
        if (start.Basis is var (columnBasis, rowBasis))
            linearisation.Adopt(columnBasis, rowBasis);
        LinearProgram lp = program.Lp;
        double[] withinBounds = [.. start.Values.Select((value, j) => Math.Max(lp.Lower[j], Math.Min(lp.Upper[j], value)))];
        var iterate = new Iterate { Values = withinBounds, Duals = new double[lp.Rows] };
        double[] spans = program.Spans(withinBounds);

        bool meetsLinearRows = MeetLinearRows(iterate, new TrustRegion(spans, start.Radius));
        if (!meetsLinearRows)
            return SolutionAt(iterate, RunStatus.Infeasible);

        for (int penaltyRises = 0; ; penaltyRises++)
        {
            var region = new TrustRegion(spans, start.Radius);
            RunStatus status = Descend(iterate, region, limits);
            NonlinearSolution solution = SolutionAt(iterate, status);
            if (limits.IsRough || status is RunStatus.Unbounded or RunStatus.SolverFailed)
                return solution;

            solution = RestoreFeasibility(solution, region);
            bool hasConvergedInfeasibly = status == RunStatus.LocalOptimum && solution.Status != RunStatus.LocalOptimum;
            if (!hasConvergedInfeasibly || penaltyRises == MaxPenaltyRises)
                return solution;

            // Violating a row is cheaper than meeting it, or there is no room to meet it.
            linearisation.Penalty *= PenaltyGrowth;
        }
    }

    /// <summary>
    /// How good a point is, whoever found it. Its stationarity is the gain that the linearisation predicts, as a share of the objective,
    /// if each column of a nonlinear term may move by 1% of its range. That is null for a point that is not feasible.
    /// </summary>
    public (double Violation, int Row, double? Stationarity) Measure(NonlinearSolution solution)
    {
        double[] x = solution.Values;
        jacobian.Evaluate(x);
        var (violation, row) = jacobian.Violation(x, Enumerable.Range(0, program.Lp.Rows));
        if (violation > MaxViolation)
            return (violation, row, null);

        // With a penalty below a row's dual, violating that row would pass for a gain.
        double largestDual = jacobian.NonlinearRows.Select(i => Math.Abs(solution.Duals[i])).DefaultIfEmpty().Max();
        linearisation.Penalty = Math.Max(linearisation.Penalty, 2 * largestDual);
        var region = new TrustRegion(program.Spans(x), StationarityRadius);
        LpSolution probe = linearisation.Solve(x, region.Radii);
        if (probe.Status != LpStatus.Optimal)
        {
            MeasuredDuals = null;
            return (violation, row, null);
        }
        MeasuredDuals = probe.Duals;
        double predictedGain = Math.Max(0, program.Objective(x) - probe.Objective);
        return (violation, row, predictedGain / program.Turnover(x));
    }

    public void Dispose() => linearisation.Dispose();

    private NonlinearSolution SolutionAt(Iterate iterate, RunStatus status) =>
        new(status, iterate.Values, iterate.Duals, iterate.Iterations, linearisation.Solves);

    /// <summary>Moves a start that violates linear rows to a point nearby that does not. Returns false if there is none.</summary>
    private bool MeetLinearRows(Iterate iterate, TrustRegion region)
    {
        double[] x = iterate.Values;
        jacobian.Evaluate(x);
        IEnumerable<int> linearRows = Enumerable.Range(0, program.Lp.Rows).Except(jacobian.NonlinearRows);
        if (jacobian.Violation(x, linearRows).Share <= FeasibilityTolerance)
            return true;

        for (int widenings = 0; widenings <= MaxWidenings; widenings++)
        {
            // The last attempt has no trust region.
            double[] radii = widenings < MaxWidenings ? region.Radii : new double[x.Length];
            LpSolution step = linearisation.Solve(x, radii);
            if (step.Status == LpStatus.Optimal)
            {
                iterate.Values = step.Values[..x.Length];
                return true;
            }
            region.Scale(WideningFactor);
        }
        return false;
    }

    /// <summary>Takes steps at one penalty, until they gain too little, a limit is reached or an LP fails. Returns which it was.</summary>
    private RunStatus Descend(Iterate iterate, TrustRegion region, SolverLimits limits)
    {
        jacobian.Evaluate(iterate.Values);
        List<double> gains = [];
        int rejections = 0;
        while (true)
        {
            if (iterate.Iterations >= limits.Iterations)
                return RunStatus.IterationLimit;
            if (iterate.Iterations > 0 && iterate.Clock.Elapsed.TotalSeconds > limits.Seconds)
                return RunStatus.TimeLimit;
            limits.OnIteration?.Invoke(iterate.Iterations);
            iterate.Iterations++;

            double[] x = iterate.Values;
            LpSolution step = linearisation.Solve(x, region.Radii);
            if (step.Status != LpStatus.Optimal)
                return step.Status == LpStatus.Unbounded ? RunStatus.Unbounded : RunStatus.SolverFailed;
            iterate.Duals = step.Duals;

            double[] next = step.Values[..program.Lp.Columns];
            var (predicted, actual, errors) = merit.Assess(x, step, linearisation.Penalty);
            double negligible = limits.Tolerance * program.Turnover(x);
            bool isHarmlessLastStep = predicted <= negligible && actual > -negligible;
            if (actual > MinGainRatio * predicted || isHarmlessLastStep)
            {
                region.Accept(x, next, errors, predicted, actual / predicted);
                iterate.Values = next;
                gains.Add(actual);
                rejections = 0;
            }
            else
            {
                region.Reject(x, next, errors);
                jacobian.Evaluate(x);
                rejections++;
            }

            bool isGaining = gains.Count < StallSteps || gains.TakeLast(StallSteps).Sum() > StallSteps * negligible;
            bool goesOn = predicted > negligible && rejections < MaxRejectionsInARow && isGaining;
            if (!goesOn)
                return RunStatus.LocalOptimum;
        }
    }

    /// <summary>Removes what is left of the violation, with ever shorter steps. The status becomes a failure if it stays.</summary>
    private NonlinearSolution RestoreFeasibility(NonlinearSolution solution, TrustRegion region)
    {
        for (int steps = 0; ; steps++)
        {
            jacobian.Evaluate(solution.Values);
            double violation = jacobian.Violation(solution.Values, jacobian.NonlinearRows).Share;
            if (violation <= TargetViolation || steps == MaxRestorationSteps)
            {
                RunStatus status = violation <= FeasibilityTolerance ? solution.Status : RunStatus.SolverFailed;
                return solution with { Status = status, LpSolves = linearisation.Solves };
            }

            LpSolution step = linearisation.Solve(solution.Values, region.Radii);
            if (step.Status != LpStatus.Optimal)
                return solution with { Status = RunStatus.SolverFailed };

            // A step that needs slacks had too little room, and its duals are only the penalty.
            double[] next = step.Values[..program.Lp.Columns];
            bool usesSlack = step.Values.Skip(next.Length).Any(slack => slack > TargetViolation);
            region.Scale(usesSlack ? RestorationGrowth : RestorationShrink);
            solution = solution with { Values = next, Duals = usesSlack ? solution.Duals : step.Duals };
        }
    }

    /// <summary>Where a solve stands.</summary>
    private sealed class Iterate
    {
        public required double[] Values { get; set; }

        /// <summary>Those of the last LP.</summary>
        public required double[] Duals { get; set; }

        public int Iterations { get; set; }

        public Stopwatch Clock { get; } = Stopwatch.StartNew();
    }
}
