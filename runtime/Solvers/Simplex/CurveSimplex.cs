using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>
/// A dual simplex for variables with convex piecewise-linear costs, on a <see cref="CompactLp"/>. docs/simplex.md works an example.
/// It is stated in terms of a tableau, basic values = tableau × nonbasic values, which a subclass holds whole or in factors.
/// <para>
/// A basic variable has a segment of its cost curve, and that segment's slope is its dual. A nonbasic variable sits on a breakpoint.
/// Its reduced cost in either direction is the slope on that side less its dual, so it is dual feasible while its dual lies between
/// the two slopes. Cuts get a row only when they are violated. Solving allocates nothing.
/// </para>
/// </summary>
/// <remarks>Only <see cref="LpStatus.Optimal"/> is a checked verdict. Any other is for a fallback solver to settle.</remarks>
internal abstract unsafe partial class CurveSimplex : IDisposable
{
    /// <summary>The rounding error allowed for in a value or a dual, as a share of its size.</summary>
    protected const double RelativeRounding = 1e-13;

    /// <summary>After a failed attempt the basis is refactored. This many failed attempts later, it is given up for a cold start.</summary>
    private const int MaxRefactorRetries = 2;

    private const int PageBytes = 4096;
    private const int StaggerBytes = 128;

    // By tableau column: the nonbasic variable, its value and dual, and the slopes on either side of its breakpoint.
    protected readonly int* nonbasic;
    protected readonly double* nonbasicValue;
    protected readonly double* dual;
    protected readonly double* slopeLeft;
    protected readonly double* slopeRight;

    // By tableau row: the basic variable, its value, and its segment's slope and ends. The ends include the primal tolerance.
    protected readonly int* basic;
    protected readonly double* basicValue;
    protected readonly double* basicSlope;
    protected readonly double* basicLower;
    protected readonly double* basicUpper;

    /// <summary>By variable: its tableau column if it is nonbasic, and ~row, which is negative, if it is basic.</summary>
    protected readonly int* position;

    /// <summary>By variable: the breakpoint that it sits on or, if it is basic, the one at which its segment starts.</summary>
    protected readonly int* breakpointOf;

    // By variable: the ends of its curve in the current outcome.
    protected readonly int* firstBreakpoint;
    protected readonly int* lastBreakpoint;

    /// <summary>By variable: how far its curve is moved along the axis. For a row that is its right-hand side.</summary>
    protected readonly double* shift;

    protected CompactLp lp = null!;
    protected Breakpoint* breakpoints;

    // The sizes of the loaded stage, as in CompactLp.
    protected int columns;
    protected int rows;
    protected int width;
    protected int height;

    protected double dualTolerance;

    private readonly List<nint> allocations = [];
    private readonly double primalTolerance;
    private readonly double minDualTolerance;

    // By variable: the latest verified answer.
    private readonly double* answerValue;
    private readonly double* answerDual;

    private FutureCost future = null!;
    private int outcome;

    /// <param name="capacity">The largest <see cref="CompactLp.Dimension"/> of the stages that it will solve.</param>
    /// <param name="maxBasisPositions">The room in the arrays that are indexed by tableau row.</param>
    /// <param name="primalTolerance">The error allowed in a scaled value.</param>
    /// <param name="minDualTolerance">The error always allowed in a scaled dual, however small the stage's cheapest cost is.</param>
    protected CurveSimplex(int capacity, int maxBasisPositions, double primalTolerance, double minDualTolerance)
    {
        Invariants.Initialize();
        Capacity = capacity;
        this.primalTolerance = primalTolerance;
        this.minDualTolerance = minDualTolerance;

        nonbasic = Allocate<int>(capacity);
        basic = Allocate<int>(maxBasisPositions);
        cutOf = Allocate<int>(capacity);
        cutVariable = Allocate<int>(capacity);
        nonbasicValue = Allocate<double>(capacity);
        dual = Allocate<double>(capacity);
        slopeLeft = Allocate<double>(capacity);
        slopeRight = Allocate<double>(capacity);
        basicValue = Allocate<double>(maxBasisPositions);
        basicSlope = Allocate<double>(maxBasisPositions);
        basicLower = Allocate<double>(maxBasisPositions);
        basicUpper = Allocate<double>(maxBasisPositions);
        cutTolerance = Allocate<double>(capacity);
        cutScale = Allocate<double>(capacity);
        cutPoint = Allocate<double>(capacity);
        cutVariableUnit = Allocate<double>(capacity);
        dualResidual = Allocate<double>(capacity);
        dualMagnitude = Allocate<double>(capacity);

        int maxVariables = 2 * capacity;
        position = Allocate<int>(maxVariables);
        breakpointOf = Allocate<int>(maxVariables);
        firstBreakpoint = Allocate<int>(maxVariables);
        lastBreakpoint = Allocate<int>(maxVariables);
        shift = Allocate<double>(maxVariables);
        answerValue = Allocate<double>(maxVariables);
        answerDual = Allocate<double>(maxVariables);
    }

    /// <summary>The largest <see cref="CompactLp.Dimension"/> that it has room for.</summary>
    public int Capacity { get; }

    public long Pivots { get; protected set; }

    /// <summary>The stage's cost plus the weighted future cost.</summary>
    public double Objective { get; private set; }

    /// <summary>The future cost in the objective, before its weight.</summary>
    public double FutureValue => answerValue[cutVariable[futureIndex]] * cutVariableUnit[futureIndex];

    /// <summary>How many rows the tableau has. One whose <see cref="basic"/> is negative is vacant.</summary>
    protected virtual int BasisPositions => height;

    /// <summary>How many variables there are: the columns, then the rows, then the cut slots.</summary>
    protected int Variables => columns + height;

    /// <summary>The matrix entries of the current outcome.</summary>
    protected double[] Entries => lp.Values[lp.Values.Length > 1 ? outcome : 0];

    /// <summary>
    /// Solves from the current basis. If that fails, or the answer fails its check, it tries again with fresh factors, and then from a
    /// cold start. When it gives up, it leaves the cold basis for the next solve.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LpStatus Solve(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        SetData(incoming, nextOutcome);
        for (int attempt = 0; ; attempt++)
        {
            LpStatus status = Iterate();
            if (status == LpStatus.Optimal)
                status = Verify();
            if (status == LpStatus.Optimal)
            {
                if (HasGivenStates)
                    ComputeGivenDuals();
                return status;
            }

            // Fresh factors have confirmed an infeasibility that is found after the first attempt.
            bool isHopeless = attempt > MaxRefactorRetries || (attempt > 0 && status == LpStatus.Infeasible);
            if (isHopeless)
            {
                StartCold();
                return status;
            }
            if (attempt < MaxRefactorRetries)
                Refactor();
            else
                StartCold();
        }
    }

    /// <summary>The outgoing state, within its bounds.</summary>
    public void ReadState(Span<double> state)
    {
        givenState.CopyTo(state);
        for (int k = 0; k < decidedStates; k++)
            state[lp.Decided[k]] = ValueWithinBounds(cutVariable[k]) * cutVariableUnit[k];
    }

    /// <summary>Adds the objective's derivatives by the incoming state, times a weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlopes(Span<double> slopes, double weight)
    {
        foreach (ref readonly Coupling coupling in lp.Original.Couplings.AsSpan())
            slopes[coupling.State] -= weight * OriginalDual(coupling.Row) * coupling.Coefficient[outcome];
    }

    /// <summary>The answer in terms of the original LP.</summary>
    public void ReadSolution(Span<double> values, Span<double> duals, List<Piece> scratch)
    {
        for (int j = 0; j < lp.Kept.Length; j++)
            values[lp.Kept[j]] = ValueWithinBounds(j) * lp.Unit[j];
        for (int i = 0; i < rows; i++)
        {
            duals[i] = OriginalDual(i);

            int variable = columns + i;
            int segment = Math.Min(breakpointOf[variable], lastBreakpoint[variable] - 1);
            double activity = (answerValue[variable] - shift[variable]) * lp.Unit[variable];
            lp.Expand(i, outcome, breakpoints[segment].Piece, activity, values, scratch);
        }
    }

    public void Dispose()
    {
        foreach (nint block in allocations)
            NativeMemory.AlignedFree((void*)block);
        allocations.Clear();
    }

    /// <summary>Takes dual steps until every basic value is within its segment and no cut is violated.</summary>
    protected abstract LpStatus Iterate();

    /// <summary>
    /// Rebuilds the tableau from the matrix for the variables that <see cref="position"/> marks as basic, and then restores dual
    /// feasibility. A column that turns out to depend on the others stays nonbasic, and a row stays basic in its stead.
    /// </summary>
    protected abstract void Refactor();

    /// <summary>
    /// Computes the nonbasic duals afresh, and moves each nonbasic variable to a breakpoint at which it is dual feasible.
    /// There always is one, so the method needs no phase 1.
    /// </summary>
    protected abstract void RestoreDualFeasibility();

    protected T* Allocate<T>(int count)
        where T : unmanaged
    {
        // Each array starts at a different cache line of a page, so that they do not compete for one set of the cache.
        int stagger = allocations.Count * StaggerBytes;
        void* block = NativeMemory.AlignedAlloc((nuint)((long)count * sizeof(T) + stagger), PageBytes);
        allocations.Add((nint)block);
        return (T*)((byte*)block + stagger);
    }

    /// <summary>The change in the unscaled objective per unit of a row's right-hand side.</summary>
    private double OriginalDual(int row) => -answerDual[columns + row] * lp.CostUnit / lp.Unit[columns + row];

    private double ValueWithinBounds(int column) =>
        Math.Clamp(answerValue[column], breakpoints[firstBreakpoint[column]].Point, breakpoints[lastBreakpoint[column]].Point);
}
