using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Solvers.Sparse;

// The values of all variables, nonbasic ones too, and the choice of the one to bring back to its segment.
internal sealed unsafe partial class SparseSimplex
{
    /// <summary>Variables whose score is within this share of the worst go on the shortlist, which is made again after this many pivots.</summary>
    private const double ShortlistShare = 0.05, ShortlistUses = 100;

    private readonly BlockColumns byColumn = new();

    /// <summary>By column: its place among the cuts' variables, or -1.</summary>
    private readonly int[] stateOf;

    /// <summary>By variable: the inverse of its reach. On hydro stages these fixed weights take fewer pivots than Devex or steepest edge.</summary>
    private readonly double* weight;

    private readonly int* shortlist;
    private int shortlisted, shortlistUses;
    private double shortlistFloor;

    /// <summary>The cuts' coefficients by state, then by slot. The slots from <see cref="slotsInUse"/> on are empty.</summary>
    private double[] cutColumns = [];

    private int slotsInUse;

    private int SlotStride => (height - rows + 3) & ~3;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadMatrix()
    {
        byColumn.Load(lp, matrix = Entries);
        stateOf.AsSpan(0, columns).Fill(-1);
        for (int k = 0; k <= states; k++)
            stateOf[stateVariable[k]] = k;
        if (cutColumns.Length < (states + 1) * SlotStride)
            cutColumns = new double[(states + 1) * SlotStride];
        cutColumns.AsSpan(0, (states + 1) * SlotStride).Clear();
        for (int v = 0; v < Seats + 8; v++)
            weight[v] = v < columns + rows ? 1 / lp.Reach[v] : 1;
    }

    /// <summary>Follows a change of the cut in a slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyCut(int slot)
    {
        for (int k = 0, stride = SlotStride; k <= states; k++)
            cutColumns[k * stride + slot] = CutEntry(slot, k);
        slotsInUse = cutOf[slot] < 0 ? slotsInUse : Math.Max(slotsInUse, slot + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeBasicValues()
    {
        for (int j = 0; j < columns; j++)
            factors.AddAtColumn(j, nonbasicValue[j]);
        new Span<double>(basicValue, Seats + 8).Clear();
        Propagate(basicValue);
        shortlisted = 0;
    }

    /// <summary>Adds to each variable's entry the change that follows from the nonbasic changes that the factors have collected.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(double* values)
    {
        ReadOnlySpan<Entry> changes = factors.SolveTransposed();
        byColumn.AddTo(values, changes);
        if (slotsInUse == 0)
            return;
        double* cuts = values + columns + rows;
        foreach (var (column, change) in changes)
        {
            if (stateOf[column] < 0)
                continue;
            ref double first = ref cutColumns[stateOf[column] * SlotStride];
            for (int slot = 0; slot < slotsInUse; slot += 4)
                (Vector256.Load(cuts + slot) + change * Vector256.LoadUnsafe(ref first, (nuint)slot)).Store(cuts + slot);
        }
    }

    /// <summary>A scan of every variable costs as much as a pivot, and working off the worst that it finds takes fewer pivots than scanning anew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MostViolated()
    {
        var (worst, most) = (-1, shortlistFloor);
        for (int k = 0; k < shortlisted; k++)
        {
            int v = shortlist[k];
            double score = double.MaxNative(floor[v] - basicValue[v], basicValue[v] - ceiling[v]) * weight[v];
            if (score > most)
                (worst, most) = (v, score);
        }
        if (worst >= 0 && ++shortlistUses < ShortlistUses)
            return worst;

        (worst, most, shortlistUses) = (-1, 0, 0);
        int count = 0;
        for (int first = 0, seats = Seats; first < seats; first += 4)
        {
            Vector256<double> x = Vector256.Load(basicValue + first);
            Vector256<double> scores = Vector256.MaxNative(Vector256.Load(floor + first) - x, x - Vector256.Load(ceiling + first)) * Vector256.Load(weight + first);
            if (!Vector256.GreaterThanAny(scores, Vector256.Create(most * ShortlistShare)))
                continue;
            for (int v = first; v < first + 4; v++)
            {
                double score = scores[v - first];
                shortlist[count] = v;
                count += score > most * ShortlistShare ? 1 : 0;
                (worst, most) = score > most ? (v, score) : (worst, most);
            }
        }
        (shortlisted, shortlistFloor) = (count, most * ShortlistShare);
        return worst;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int LoadViolatedCut()
    {
        int slot = TakeViolatedCut();
        if (slot < 0)
            return slot;
        CopyCut(slot);
        int variable = columns + rows + slot;
        double activity = 0;
        for (int k = 0; k <= states; k++)
            activity += CutEntry(slot, k) * basicValue[stateVariable[k]];
        basicValue[variable] = activity;
        SeatBasic(variable, variable, knotOf[variable]);
        return activity < floor[variable] ? variable : NoViolatedCut;
    }
}
