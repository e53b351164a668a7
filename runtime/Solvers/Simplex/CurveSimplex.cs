using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>
/// A dual simplex on a <see cref="CompactLp"/>, in terms of a tableau: basic values = tableau × nonbasic values. A nonbasic variable
/// sits on a knot of its cost curve, with a price between the slopes on either side; a basic one has a segment, and its slope
/// as price. Cuts get a row only when violated. A subclass holds the tableau, whole or in factors. Solving allocates nothing.
/// </summary>
/// <remarks>Only <see cref="LpStatus.Optimal"/> is a checked verdict. Any other is a suspicion for another solver to settle.</remarks>
internal abstract unsafe partial class CurveSimplex : IDisposable
{
    // By tableau column.
    protected readonly int* nonbasic;
    protected readonly double* nonbasicValue, price, slopeLeft, slopeRight;

    // By tableau row. The limits include the tolerance.
    protected readonly int* basic;
    protected readonly double* basicValue, basicPrice, floor, ceiling;

    // By variable. A place is a tableau column, or the complement of a tableau row.
    protected readonly int* place, knotOf, firstKnot, lastKnot;
    protected readonly double* shift;

    protected CompactLp lp = null!;
    protected Breakpoint* knots;
    protected int columns, rows, width, height, states;
    protected double priceTolerance;

    private readonly List<nint> allocations = [];
    private readonly double valueTolerance, leastPriceTolerance;

    /// <summary>By variable, the latest verified answer.</summary>
    private readonly double* value, priceOf;

    private FutureCost future = null!;
    private int outcome;

    /// <param name="lines">The most rows or columns of the stages that it will solve.</param>
    /// <param name="seats">The most <see cref="Seats"/>.</param>
    /// <param name="valueTolerance">The error allowed in a scaled value.</param>
    /// <param name="leastPriceTolerance">The error always allowed in a scaled price, however cheap the cheapest is.</param>
    protected CurveSimplex(int lines, int seats, double valueTolerance, double leastPriceTolerance)
    {
        (Lines, this.valueTolerance, this.leastPriceTolerance) = (lines, valueTolerance, leastPriceTolerance);
        nonbasic = Allocate<int>(lines);
        basic = Allocate<int>(seats);
        cutOf = Allocate<int>(lines);
        stateVariable = Allocate<int>(lines);
        nonbasicValue = Allocate<double>(lines);
        price = Allocate<double>(lines);
        slopeLeft = Allocate<double>(lines);
        slopeRight = Allocate<double>(lines);
        basicValue = Allocate<double>(seats);
        basicPrice = Allocate<double>(seats);
        floor = Allocate<double>(seats);
        ceiling = Allocate<double>(seats);
        cutTolerance = Allocate<double>(lines);
        cutScale = Allocate<double>(lines);
        point = Allocate<double>(lines);
        stateUnit = Allocate<double>(lines);
        residual = Allocate<double>(lines);
        magnitude = Allocate<double>(lines);
        place = Allocate<int>(2 * lines);
        knotOf = Allocate<int>(2 * lines);
        firstKnot = Allocate<int>(2 * lines);
        lastKnot = Allocate<int>(2 * lines);
        shift = Allocate<double>(2 * lines);
        value = Allocate<double>(2 * lines);
        priceOf = Allocate<double>(2 * lines);
    }

    public int Lines { get; }

    public long Pivots { get; protected set; }

    /// <summary>The stage's cost plus the weighted future cost.</summary>
    public double Objective { get; private set; }

    public double FutureValue => value[stateVariable[states]] * stateUnit[states];

    /// <summary>The rows of the tableau. One whose <see cref="basic"/> is negative is vacant.</summary>
    protected virtual int Seats => height;

    /// <summary>The matrix entries of the current outcome.</summary>
    protected double[] Entries => lp.Values[lp.Values.Length > 1 ? outcome : 0];

    /// <summary>Solves from the current basis. After a doubtful answer it tries a fresh tableau, then a fresh basis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LpStatus Solve(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        SetData(incoming, nextOutcome);
        for (int attempt = 0; ; attempt++)
        {
            LpStatus status = Iterate();
            if (status == LpStatus.Optimal && (status = Verify()) == LpStatus.Optimal)
            {
                if (given.Length > 0)
                    PriceGiven();
                return status;
            }
            if (attempt == 3 || (attempt > 0 && status == LpStatus.Infeasible))
            {
                StartCold();
                return status;
            }
            if (attempt < 2)
                Refactor();
            else
                StartCold();
        }
    }

    /// <summary>The outgoing state, within its bounds.</summary>
    public void ReadState(Span<double> state)
    {
        given.CopyTo(state);
        for (int k = 0; k < carried; k++)
            state[lp.Decided[k]] = Clamped(stateVariable[k]) * stateUnit[k];
    }

    /// <summary>Adds the objective's derivatives by the incoming state, times a weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlopes(Span<double> slopes, double weight)
    {
        foreach (ref readonly Coupling coupling in lp.Original.Couplings.AsSpan())
            slopes[coupling.State] -= weight * Dual(coupling.Row) * coupling.Coefficient[outcome];
    }

    /// <summary>The answer in terms of the original LP.</summary>
    public void ReadSolution(Span<double> values, Span<double> duals, List<Piece> scratch)
    {
        for (int j = 0; j < lp.Kept.Length; j++)
            values[lp.Kept[j]] = Clamped(j) * lp.Unit[j];
        for (int i = 0; i < rows; i++)
        {
            int v = columns + i;
            duals[i] = Dual(i);
            lp.Expand(i, outcome, knots[Math.Min(knotOf[v], lastKnot[v] - 1)].Owner, (value[v] - shift[v]) * lp.Unit[v], values, scratch);
        }
    }

    public void Dispose()
    {
        foreach (nint block in allocations)
            NativeMemory.AlignedFree((void*)block);
        allocations.Clear();
    }

    /// <summary>Pivots until every basic value is within its segment and no cut is violated.</summary>
    protected abstract LpStatus Iterate();

    /// <summary>
    /// Rebuilds the tableau from the matrix for the variables that <see cref="place"/> marks as basic, and reprices.
    /// A column that turns out to depend on the others stays nonbasic, and a row stays basic in its stead.
    /// </summary>
    protected abstract void Refactor();

    /// <summary>Computes the nonbasic prices afresh, and moves each nonbasic variable to a knot that suits its price.</summary>
    protected abstract void Reprice();

    protected T* Allocate<T>(int count) where T : unmanaged
    {
        // Each array starts at a different cache line of a page, so that they do not compete for one set of the cache.
        int stagger = allocations.Count * 128;
        void* block = NativeMemory.AlignedAlloc((nuint)((long)count * sizeof(T) + stagger), 4096);
        allocations.Add((nint)block);
        return (T*)((byte*)block + stagger);
    }

    private double Dual(int row) => -priceOf[columns + row] * lp.CostUnit / lp.Unit[columns + row];

    private double Clamped(int column) => Math.Clamp(value[column], knots[firstKnot[column]].Point, knots[lastKnot[column]].Point);
}
