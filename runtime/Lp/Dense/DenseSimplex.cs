using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Lp.Dense;

/// <summary>
/// A dual simplex for small stage LPs, on an explicit tableau: basic values = tableau × nonbasic values. A nonbasic variable
/// sits on a knot of its cost curve, with a price between the slopes on either side; a basic one has a segment, and its slope
/// as price. Cuts enter the tableau only when violated. Solving allocates nothing.
/// </summary>
/// <remarks>Only <see cref="LpStatus.Optimal"/> is a checked verdict. Any other is a suspicion for another solver to settle.</remarks>
internal sealed unsafe partial class DenseSimplex : IDisposable
{
    private const int Lines = CompactLp.MostLines;

    /// <summary>The error allowed in a scaled value, absolute and relative.</summary>
    private const double ValueTolerance = 1e-10;

    private readonly List<nint> allocations = [];

    /// <summary>By columns, each <see cref="height"/> long.</summary>
    private readonly double* tableau;

    // By tableau column.
    private readonly int* nonbasic;
    private readonly double* nonbasicValue, price, slopeLeft, slopeRight;

    // By tableau row. The limits include the tolerance.
    private readonly int* basic;
    private readonly double* basicValue, basicPrice, floor, ceiling;

    // By variable. A place is a tableau column, or the complement of a tableau row.
    private readonly int* place, knotOf, firstKnot, lastKnot;
    private readonly double* shift, value, priceOf;

    private CompactLp lp = null!;
    private FutureCost future = null!;
    private Knot* knots;
    private int columns, rows, width, height, states, outcome;
    private double priceTolerance;

    public DenseSimplex()
    {
        tableau = Allocate<double>(CompactLp.MostEntries);
        cutRows = Allocate<double>(CompactLp.MostEntries + Lines);
        nonbasic = Allocate<int>(Lines);
        basic = Allocate<int>(Lines);
        cutOf = Allocate<int>(Lines);
        stateVariable = Allocate<int>(Lines);
        touched = Allocate<int>(Lines);
        nonbasicValue = Allocate<double>(Lines);
        price = Allocate<double>(Lines);
        slopeLeft = Allocate<double>(Lines);
        slopeRight = Allocate<double>(Lines);
        basicValue = Allocate<double>(Lines);
        basicPrice = Allocate<double>(Lines);
        floor = Allocate<double>(Lines);
        ceiling = Allocate<double>(Lines);
        pivotRow = Allocate<double>(Lines);
        ratio = Allocate<double>(Lines);
        point = Allocate<double>(Lines);
        stateUnit = Allocate<double>(Lines);
        residual = Allocate<double>(Lines);
        magnitude = Allocate<double>(Lines);
        place = Allocate<int>(2 * Lines);
        knotOf = Allocate<int>(2 * Lines);
        firstKnot = Allocate<int>(2 * Lines);
        lastKnot = Allocate<int>(2 * Lines);
        shift = Allocate<double>(2 * Lines);
        value = Allocate<double>(2 * Lines);
        priceOf = Allocate<double>(2 * Lines);
        allButOne = Allocate<long>(2 * Lines) + Lines;
        new Span<long>(allButOne - Lines, 2 * Lines).Fill(-1);
        allButOne[0] = 0;
    }

    public long Pivots { get; private set; }

    /// <summary>The stage's cost plus the weighted future cost.</summary>
    public double Objective { get; private set; }

    public double FutureValue => value[stateVariable[states]] * stateUnit[states];

    /// <summary>Solves from the current basis. After a doubtful answer it tries a fresh tableau, then a fresh basis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LpStatus Solve(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        SetData(incoming, nextOutcome);
        for (int attempt = 0; ; attempt++)
        {
            LpStatus status = Iterate();
            if (status == LpStatus.Optimal && (status = Verify()) == LpStatus.Optimal)
                return status;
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
        for (int k = 0; k < states; k++)
            state[k] = Clamped(stateVariable[k]) * stateUnit[k];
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

    private double Dual(int row) => -priceOf[columns + row] * lp.CostUnit / lp.Unit[columns + row];

    private double Clamped(int column) => Math.Clamp(value[column], knots[firstKnot[column]].Point, knots[lastKnot[column]].Point);

    private T* Allocate<T>(int count) where T : unmanaged
    {
        // Each array starts at a different cache line of a page, so that they do not compete for one set of the cache.
        int stagger = allocations.Count * 128;
        void* block = NativeMemory.AlignedAlloc((nuint)(count * sizeof(T) + stagger), 4096);
        allocations.Add((nint)block);
        return (T*)((byte*)block + stagger);
    }
}
