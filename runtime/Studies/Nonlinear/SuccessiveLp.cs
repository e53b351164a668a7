using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// Trust-region successive linear programming. A step is kept if it lowers the objective plus each nonlinear row's excess times
/// a weight, which follows the row's dual. The start need satisfy no row.
/// </summary>
internal sealed class SuccessiveLp : IDisposable
{
    /// <summary>The violation, as <see cref="Jacobian.Violation"/> measures it, within which a point is feasible.</summary>
    public const double Feasible = 1e-6;

    private const double ProbeRadius = 0.01;
    private const int MostPenaltyRises = 4, MostWidenings = 16, MostRejections = 20, Window = 5;

    private readonly NonlinearProgram program;
    private readonly Jacobian jacobian;
    private readonly Linearisation tangents;
    private readonly double[] weights;

    public SuccessiveLp(NonlinearProgram program, CancellationToken cancel)
    {
        (this.program, jacobian) = (program, new Jacobian(program));
        (tangents, weights) = (new Linearisation(program, jacobian, cancel), new double[jacobian.NonlinearRows.Length]);
    }

    /// <summary>The duals of the LP that <see cref="Measure"/> solved last; null if it had no optimum.</summary>
    public double[]? MeasuredDuals { get; private set; }

    public NonlinearSolution Solve(Start start, SolverLimits limits)
    {
        if (start.Basis is var (columns, rows))
            tangents.Adopt(columns, rows);
        long began = Stopwatch.GetTimestamp();
        LinearProgram lp = program.Lp;
        double[] x = [.. start.Values.Select((value, j) => Math.Max(lp.Lower[j], Math.Min(lp.Upper[j], value)))], duals = new double[lp.Rows], spans = program.Spans(x);
        var region = new TrustRegion(spans, start.Radius);
        int iteration = 0, rises = 0, rejections = 0;
        List<double> gains = [];
        NonlinearSolution Stop(RunStatus status) => new(status, x, duals, iteration, tangents.Solves);
        NonlinearSolution Finish(RunStatus status) => limits.IsRough ? Stop(status) : Settle(Stop(status), region);

        jacobian.Evaluate(x);
        if (jacobian.Violation(x, Enumerable.Range(0, lp.Rows).Except(jacobian.NonlinearRows)).Share > Feasible)
        {
            if (Enter(x, region) is not { } inside)
                return Stop(RunStatus.Infeasible);
            (x, region) = (inside, new TrustRegion(spans, start.Radius));
            jacobian.Evaluate(x);
        }
        while (true)
        {
            if (iteration >= limits.Iterations || (iteration > 0 && Stopwatch.GetElapsedTime(began).TotalSeconds > limits.Seconds))
                return Finish(iteration >= limits.Iterations ? RunStatus.IterationLimit : RunStatus.TimeLimit);
            limits.OnIteration?.Invoke(iteration);
            iteration++;
            LpSolution step = tangents.Solve(x, region.Radii);
            if (step.Status != LpStatus.Optimal)
                return Stop(step.Status == LpStatus.Unbounded ? RunStatus.Unbounded : RunStatus.SolverFailed);

            duals = step.Duals;
            double[] next = step.Values[..lp.Columns];
            double[] slopes = [.. jacobian.Value];
            var (promised, gained) = Judge(x, step);
            double[] errors = Errors(x, next, slopes);
            double enough = limits.Tolerance * program.Turnover(x);
            if (gained > 0.01 * promised || (promised <= enough && gained > -enough))
            {
                region.Accept(x, next, errors, promised, gained / promised);
                (x, rejections) = (next, 0);
                gains.Add(gained);
            }
            else
            {
                region.Reject(x, next, errors);
                rejections++;
                jacobian.Evaluate(x);
            }
            if (promised > enough && rejections < MostRejections && (gains.Count < Window || gains.TakeLast(Window).Sum() > Window * enough))
                continue;

            NonlinearSolution settled = Finish(RunStatus.LocalOptimum);
            if (settled.Status == RunStatus.LocalOptimum || rises++ == MostPenaltyRises)
                return settled;

            // Missing a row is cheaper than meeting it, or there is no room to meet it.
            tangents.Penalty *= 10;
            (region, rejections) = (new TrustRegion(spans, start.Radius), 0);
            gains.Clear();
            jacobian.Evaluate(x);
        }
    }

    /// <summary>
    /// How good a point is, whoever found it. Its stationarity is what the tangents promise to gain, as a share of the objective, if
    /// each column of a nonlinear term may move by 1% of its range; it is null for a point that is not feasible.
    /// </summary>
    public (double Violation, int Row, double? Stationarity) Measure(NonlinearSolution solution)
    {
        double[] x = solution.Values;
        jacobian.Evaluate(x);
        var (violation, row) = jacobian.Violation(x, Enumerable.Range(0, program.Lp.Rows));
        if (violation > 10 * Feasible)
            return (violation, row, null);
        tangents.Penalty = Math.Max(tangents.Penalty, 2 * jacobian.NonlinearRows.Select(i => Math.Abs(solution.Duals[i])).DefaultIfEmpty().Max());
        LpSolution probe = tangents.Solve(x, new TrustRegion(program.Spans(x), ProbeRadius).Radii);
        MeasuredDuals = probe.Status == LpStatus.Optimal ? probe.Duals : null;
        return (violation, row, probe.Status == LpStatus.Optimal ? Math.Max(0, program.Objective(x) - probe.Objective) / program.Turnover(x) : null);
    }

    public void Dispose() => tangents.Dispose();

    /// <summary>A point near one that misses linear rows, which meets them all; null if there is none.</summary>
    private double[]? Enter(double[] x, TrustRegion region)
    {
        for (int k = 0; k <= MostWidenings; k++)
        {
            if (tangents.Solve(x, k < MostWidenings ? region.Radii : new double[x.Length]) is { Status: LpStatus.Optimal } step)
                return step.Values[..x.Length];
            region.Widen(4);
        }
        return null;
    }

    /// <summary>What a step promised to gain, and what it does. The Jacobian moves to its end.</summary>
    private (double Promised, double Gained) Judge(double[] x, LpSolution step)
    {
        double before = program.Objective(x), after = program.Objective(step.Values), model = after;
        foreach (var (n, row) in jacobian.NonlinearRows.Index())
        {
            double needed = 1.2 * Math.Abs(step.Duals[row]) + 1e-8 * tangents.Penalty;
            weights[n] = Math.Min(tangents.Penalty, Math.Max(needed, 0.25 * weights[n] + 0.75 * needed));
            before += weights[n] * jacobian.Excess(row);
            model += weights[n] * (step.Values[x.Length + 2 * n] + step.Values[x.Length + 2 * n + 1]);
        }
        jacobian.Evaluate(step.Values);
        foreach (var (n, row) in jacobian.NonlinearRows.Index())
            after += weights[n] * jacobian.Excess(row);
        return (before - model, before - after);
    }

    /// <summary>Each column's part in the error of a step: its move, times the change in its derivatives, times their rows' weights.</summary>
    private double[] Errors(double[] from, double[] to, double[] slopesBefore)
    {
        var errors = new double[from.Length];
        foreach (var (n, row) in jacobian.NonlinearRows.Index())
        {
            for (int k = jacobian.RowStart[row]; k < jacobian.RowStart[row + 1]; k++)
                errors[jacobian.Column[k]] += weights[n] * Math.Abs((jacobian.Value[k] - slopesBefore[k]) * (to[jacobian.Column[k]] - from[jacobian.Column[k]]));
        }
        return errors;
    }

    /// <summary>Removes what is left of the violation, with ever shorter steps. The status becomes a failure if it stays.</summary>
    private NonlinearSolution Settle(NonlinearSolution solution, TrustRegion region)
    {
        const int MostSteps = 10;
        for (int k = 0; ; k++)
        {
            jacobian.Evaluate(solution.Values);
            double violation = jacobian.Violation(solution.Values, jacobian.NonlinearRows).Share;
            if (violation <= 0.1 * Feasible || k == MostSteps)
                return solution with { Status = violation <= Feasible ? solution.Status : RunStatus.SolverFailed, LpSolves = tangents.Solves };
            LpSolution step = tangents.Solve(solution.Values, region.Radii);
            if (step.Status != LpStatus.Optimal)
                return solution with { Status = RunStatus.SolverFailed };
            double[] next = step.Values[..program.Lp.Columns];
            bool misses = step.Values.Skip(next.Length).Any(miss => miss > 0.1 * Feasible);
            region.Widen(misses ? 2 : 0.2);
            solution = solution with { Values = next, Duals = misses ? solution.Duals : step.Duals };
        }
    }
}
