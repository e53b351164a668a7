using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// One thread's solver for LPs of about a stage's size that are each solved once. It keeps its solvers, which saves setting them up.
/// </summary>
internal sealed class SideSolver(CancellationToken cancel) : IDisposable
{
    /// <summary>From this many rows on, the built-in simplex gains more than its set-up takes.</summary>
    private const int MinBuiltInRows = 200;

    private readonly StageSolver builtIn = new(cancel);
    private Highs? highs;

    /// <summary>The entries of all its LPs so far: a measure of time that is the same on every machine.</summary>
    public long Work { get; private set; }

    /// <param name="appendViolated">Appends rows that some values violate. The LP is solved again until there are none.</param>
    /// <param name="start">A vertex near the optimum, if one is known.</param>
    public LpSolution Solve(LinearProgram lp, Action<double[]> appendViolated, bool highsOnly, double[]? start = null)
    {
        Work += lp.Value.Count;
        bool suitsBuiltIn = start is null && !highsOnly && lp.Rows >= MinBuiltInRows;
        LpSolution? first = suitsBuiltIn ? SolveBuiltIn(lp) : null;
        if (first is not null)
        {
            appendViolated(first.Values);
            bool hasNewRows = lp.Rows != first.Duals.Length;
            if (!hasNewRows)
                return first;
            start = first.Values;
        }

        highs ??= new Highs(presolve: false, cancel);
        highs.Load(lp);
        if (start is not null)
            highs.StartAt(lp, start);
        return highs.SolveLoaded(lp, appendViolated);
    }

    public void Dispose()
    {
        builtIn.Dispose();
        highs?.Dispose();
    }

    private static StageLp AsStage(LinearProgram lp)
    {
        var stage = new StageLpBuilder { Offset = lp.Offset };
        for (int j = 0; j < lp.Columns; j++)
            stage.AddColumn(lp.Cost[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
        {
            stage.AddRow(lp.RowLower[i], lp.RowUpper[i]);
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                stage.AddEntry(lp.Column[k], lp.Value[k]);
        }
        return stage.Build([], outcomes: 1);
    }

    /// <summary>Null unless it finds an optimum.</summary>
    private LpSolution? SolveBuiltIn(LinearProgram lp)
    {
        StageLp stage = AsStage(lp);
        CompactLp? compact = CompactLp.TryCreate(stage, futureWeight: 1, futureFloor: 0);
        if (compact is null)
            return null;
        var problem = new Subproblem(stage, new FutureCost(states: 0, weight: 1, lowerBound: 0), compact);
        builtIn.Load(problem, new WarmStart(problem), firstOutcome: 0);
        LpStatus status = builtIn.Solve(incoming: [], outcome: 0);
        if (status != LpStatus.Optimal)
            return null;
        var solution = new LpSolution(LpStatus.Optimal, builtIn.Objective, new double[lp.Columns], new double[lp.Rows]);
        builtIn.ReadSolution(solution.Values, solution.Duals);
        return solution;
    }
}
