using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Lp.Sparse;

// Solving, and the updates since the last factoring. A vector must have room for a whole number of eights, and be zero beyond its end.
internal sealed unsafe partial class SparseLu
{
    private const int MostUpdates = 150;

    /// <summary>Each is the solved form of a new column, or else a sum that is added to one place.</summary>
    private readonly SparseVectors updates = new();
    private readonly int[] updatePlace = new int[MostUpdates];

    /// <summary>The inverse of a new column's pivot; zero marks a sum.</summary>
    private readonly double[] updateInverse = new double[MostUpdates], pending = new double[MostUpdates];

    /// <summary>The entries of the new columns, chained by place from the latest, so that a transposed solve visits only those that it needs.</summary>
    private (int Earlier, int Update, double Value)[] chain = new (int, int, double)[1024];
    private readonly int[] latestAt = new int[capacity];

    public int Updates => updates.Count;

    /// <summary>Whether solving through the updates now costs more than factoring afresh would save.</summary>
    public bool IsStale => updates.Count >= Math.Min(size, MostUpdates) || updates.Entries > 4 * (upper.Entries + size);

    /// <summary>Records that the column at a place is replaced by one whose solved form has these nonzeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int place, double* solved, ReadOnlySpan<int> nonzeros)
    {
        int update = updates.Count;
        (updatePlace[update], updateInverse[update]) = (place, 1 / solved[place]);
        updates.Reserve(nonzeros.Length);
        if (updates.Entries + nonzeros.Length >= chain.Length)
            Array.Resize(ref chain, 2 * (updates.Entries + nonzeros.Length));
        fixed (int* index = updates.Index, latest = latestAt)
        fixed (double* value = updates.Value)
        fixed ((int, int, double)* links = chain)
        {
            int entry = updates.Entries;
            foreach (int i in nonzeros)
            {
                if (i == place)
                    continue;
                (index[entry], value[entry]) = (i, solved[i]);
                (links[++entry], latest[i]) = ((latest[i], update, solved[i]), entry);
            }
            updates.Close(entry);
        }
    }

    /// <summary>Records that the row whose unit column is at a place has changed: some multiples of other places' values now add to that one's.</summary>
    public void UpdateRow(int place, ReadOnlySpan<int> others, double* multiples)
    {
        (updatePlace[updates.Count], updateInverse[updates.Count]) = (place, 0);
        updates.Reserve(others.Length);
        for (int k = 0; k < others.Length; k++)
            updates.Add(others[k], multiples[k]);
        updates.Close();
    }

    /// <summary>Solves B x = b in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* x)
    {
        Forward(lower, x, firstLower, upper.Count, null);
        fixed (double* inverse = pivotInverse)
            Backward(upper, x, 0, upper.Count, inverse);
        for (int k = 0; k < updates.Count; k++)
        {
            double* own = x + updatePlace[k];
            if (updateInverse[k] == 0)
                *own += updates.Dot(k, x);
            else if (Math.Abs(*own) > Tiny)
                updates.AddMultiple(k, -(*own *= updateInverse[k]), x);
        }
    }

    /// <summary>Solves Bᵀ y = c in place.</summary>
    /// <param name="only">The one place at which c is not zero; -1 if there may be others.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(double* y, int only)
    {
        // For each new column, its product with y so far.
        Array.Clear(pending);
        if (only >= 0)
            Spread(only, y[only]);
        for (int k = updates.Count - 1; k >= 0; k--)
        {
            double before = y[updatePlace[k]];
            if (updateInverse[k] != 0)
            {
                double change = (before - (only < 0 ? updates.Dot(k, y) : pending[k])) * updateInverse[k] - before;
                y[updatePlace[k]] += change;
                if (only >= 0 && change != 0)
                    Spread(updatePlace[k], change);
                continue;
            }
            for (int e = updates.Start[k]; before != 0 && e < updates.Start[k + 1]; e++)
            {
                y[updates.Index[e]] += before * updates.Value[e];
                Spread(updates.Index[e], before * updates.Value[e]);
            }
        }
        Forward(upperByRow, y, upper.Count, size, null);
        fixed (double* inverse = pivotInverse)
            Forward(upperByRow, y, 0, upper.Count, inverse);
        Backward(lowerByRow, y, firstLower, isSingular ? size : upper.Count, null);
    }

    /// <summary>The places among eight that are not zero, as bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Nonzeros(double* x) => (uint)Vector512.GreaterThan(Vector512.Abs(Vector512.Load(x)), Vector512.Create(Tiny)).ExtractMostSignificantBits();

    /// <summary>Takes each place's multiple of its vector from the others, going up. With inverses, the place is first divided by its pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Forward(SparseVectors vectors, double* x, int from, int to, double* inverses)
    {
        fixed (int* start = vectors.Start, index = vectors.Index)
        fixed (double* value = vectors.Value)
        {
            for (int k = from; k < to;)
            {
                uint found = Nonzeros(x + (k & ~7)) >> (k & 7);
                if (found == 0)
                {
                    k = (k | 7) + 1;
                    continue;
                }
                if ((k += BitOperations.TrailingZeroCount(found)) >= to)
                    return;
                double own = inverses is null ? x[k] : x[k] *= inverses[k];
                for (int e = start[k], end = start[++k]; e < end; e++)
                    x[index[e]] -= own * value[e];
            }
        }
    }

    /// <summary>The same, going down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Backward(SparseVectors vectors, double* x, int from, int to, double* inverses)
    {
        fixed (int* start = vectors.Start, index = vectors.Index)
        fixed (double* value = vectors.Value)
        {
            for (int k = to - 1; k >= from;)
            {
                uint found = Nonzeros(x + (k & ~7)) << (31 - (k & 7));
                if (found == 0)
                {
                    k = (k & ~7) - 1;
                    continue;
                }
                if ((k -= BitOperations.LeadingZeroCount(found)) < from)
                    return;
                double own = inverses is null ? x[k] : x[k] *= inverses[k];
                for (int e = start[k], end = start[k-- + 1]; e < end; e++)
                    x[index[e]] -= own * value[e];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(int place, double amount)
    {
        for (int link = latestAt[place]; link > 0; link = chain[link].Earlier)
            pending[chain[link].Update] += amount * chain[link].Value;
    }

    private void ForgetUpdates()
    {
        updates.Clear();
        latestAt.AsSpan(0, size).Clear();
    }
}
