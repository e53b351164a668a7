using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>Says future cost ≥ constant + slopes · state or, for a feasibility cut, 0 ≥ the same.</summary>
internal sealed record Cut(double Constant, double[] Slopes, bool IsFeasibility = false)
{
    /// <summary>The plane with these slopes that has a value at a state.</summary>
    public static Cut Through(double value, double[] slopes, ReadOnlySpan<double> state)
    {
        for (int k = 0; k < slopes.Length; k++)
            value -= slopes[k] * state[k];
        return new Cut(value, slopes);
    }

    public double At(ReadOnlySpan<double> state)
    {
        double value = Constant;
        for (int k = 0; k < Slopes.Length; k++)
            value += Slopes[k] * state[k];
        return value;
    }

    public bool IsParallelTo(Cut other)
    {
        for (int k = 0; k < Slopes.Length; k++)
        {
            if (Math.Abs(Slopes[k] - other.Slopes[k]) > 1e-14)
                return false;
        }
        return true;
    }

    /// <summary>The violation below which the cut counts as met. It allows for the rounding of a large constant.</summary>
    public double Tolerance(double future) => 1e-13 * Math.Abs(Constant) + (IsFeasibility ? 1e-9 : 1e-10 * Math.Abs(future) + 1e-12);
}

/// <summary>
/// What is known of the cost that follows a stage. The cuts stay outside the LP: a solver asks for the most violated one.
/// Reading is safe from several threads while nothing is added or selected.
/// </summary>
internal sealed class FutureCost(int states, double weight, double lowerBound)
{
    private const int Lanes = 8;
    private const double Absent = -1e300;

    private readonly List<Cut> cuts = [];
    private readonly List<int> feasibility = [];
    private readonly List<int> selected = [];

    /// <summary>For each cut, its place in <see cref="selected"/>, or -1.</summary>
    private readonly List<int> placeOf = [];

    /// <summary>The selected cuts in blocks of eight: eight constants, then eight slopes for each state.</summary>
    private double[] table = [];

    /// <summary>The future cost's coefficient in the stage's objective.</summary>
    public double Weight => weight;

    public double LowerBound => lowerBound;

    public int Count => cuts.Count;

    public int FeasibilityCount => feasibility.Count;

    public int SelectedCount => selected.Count;

    public Cut this[int id] => cuts[id];

    public IEnumerable<Cut> FeasibilityCuts => feasibility.Select(id => cuts[id]);

    /// <summary>The selected cuts and the feasibility cuts, oldest first.</summary>
    public IEnumerable<Cut> ActiveCuts => cuts.Where((cut, id) => cut.IsFeasibility || placeOf[id] >= 0);

    /// <summary>Whether some feasibility cut clearly rules a state out.</summary>
    public bool Excludes(double[] state) => FeasibilityCuts.Any(cut => cut.At(state) > 1e-6);

    /// <summary>Whether a feasibility cut would add nothing to a parallel one.</summary>
    public bool Has(Cut feasibilityCut) => FeasibilityCuts.Any(known => known.Constant >= feasibilityCut.Constant - known.Tolerance(0) && known.IsParallelTo(feasibilityCut));

    /// <summary>The cuts' slopes, weighed by their duals: what the future adds to the objective per unit of each state.</summary>
    public double[] SlopesUnder(HeldRow[] held)
    {
        var slopes = new double[states];
        foreach (HeldRow row in held.Where(row => row.Key is null && row.Dual != 0))
        {
            for (int k = 0; k < states; k++)
                slopes[k] += row.Dual * cuts[row.Cut].Slopes[k];
        }
        return slopes;
    }

    /// <summary>Stores a cut and puts it in use.</summary>
    public void Keep(Cut cut)
    {
        int id = Add(cut);
        if (!cut.IsFeasibility)
            Select(id);
    }

    /// <summary>Stores a cut and returns its id. An optimality cut takes effect once it is selected.</summary>
    public int Add(Cut cut)
    {
        cuts.Add(cut);
        placeOf.Add(-1);
        if (cut.IsFeasibility)
            feasibility.Add(cuts.Count - 1);
        return cuts.Count - 1;
    }

    public void Select(int id)
    {
        if (placeOf[id] >= 0)
            return;
        int block = Lanes * (states + 1), used = selected.Count / Lanes * block;
        if (selected.Count % Lanes == 0)
        {
            if (used + block > table.Length)
                Array.Resize(ref table, 2 * used + block);
            table.AsSpan(used, block).Clear();
            table.AsSpan(used, Lanes).Fill(Absent);
        }
        selected.Add(id);
        Place(id, selected.Count - 1);
    }

    public void Deselect(int id)
    {
        int place = placeOf[id], last = selected.Count - 1;
        Place(selected[last], place);
        table[Offset(last)] = Absent;
        selected.RemoveAt(last);
        placeOf[id] = -1;
    }

    /// <summary>The cut that a point violates most, feasibility cuts first; -1 if it meets them all.</summary>
    /// <param name="loaded">The cuts that the solver holds, and has met as closely as it can.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int MostViolated(ReadOnlySpan<double> state, double future, ReadOnlySpan<int> loaded = default)
    {
        if (feasibility.Count > 0 && MostViolatedFeasibilityCut(state, loaded) is >= 0 and int infeasible)
            return infeasible;
        int id = Highest(state, out double value);
        return IsViolated(id, value, future, loaded) ? id : -1;
    }

    /// <summary>The selected cuts' values at a state, in blocks of eight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Heights(ReadOnlySpan<double> state, ref double[] heights)
    {
        if (heights.Length < selected.Count + Lanes)
            heights = new double[2 * selected.Count + Lanes];
        for (int first = 0; first < selected.Count; first += Lanes)
        {
            ref double block = ref table[Offset(first)];
            Vector512<double> even = Vector512.LoadUnsafe(ref block), odd = default;
            for (int k = 0; k < state.Length; k++)
                (even, odd) = (odd, Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref block, (nuint)(Lanes * (k + 1))), Vector512.Create(state[k]), even));
            (even + odd).StoreUnsafe(ref heights[first]);
        }
    }

    /// <summary>The most violated cut at a point that differs in only a few states from one whose <see cref="Heights"/> are known.</summary>
    /// <param name="which">Those states, which are zero in <paramref name="known"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int MostViolated(double[] known, double[] heights, int[] which, ReadOnlySpan<double> values, double future, ReadOnlySpan<int> loaded)
    {
        if (feasibility.Count > 0)
        {
            double[] state = [.. known];
            for (int k = 0; k < which.Length; k++)
                state[which[k]] = values[k];
            if (MostViolatedFeasibilityCut(state, loaded) is >= 0 and int infeasible)
                return infeasible;
        }
        var (id, value) = (-1, double.NegativeInfinity);
        for (int first = 0; first < selected.Count; first += Lanes)
        {
            ref double block = ref table[Offset(first)];
            Vector512<double> even = Vector512.LoadUnsafe(ref heights[first]), odd = default;
            for (int k = 0; k < which.Length; k++)
                (even, odd) = (odd, Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref block, (nuint)(Lanes * (which[k] + 1))), Vector512.Create(values[k]), even));
            Vector512<double> sum = even + odd;
            for (int lane = 0; lane < Lanes && first + lane < selected.Count; lane++)
                (id, value) = sum[lane] > value ? (selected[first + lane], sum[lane]) : (id, value);
        }
        return IsViolated(id, value, future, loaded) ? id : -1;
    }

    /// <summary>The selected cut that is highest at a state; -1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Highest(ReadOnlySpan<double> state, out double value)
    {
        value = double.NegativeInfinity;
        if (selected.Count == 0)
            return -1;
        ref double next = ref MemoryMarshal.GetArrayDataReference(table);
        Vector512<double> best = Vector512.Create(Absent), where = default, index = Vector512<double>.Indices;
        for (int remaining = selected.Count; remaining > 0; remaining -= Lanes)
        {
            Vector512<double> sum = Vector512.LoadUnsafe(ref next);
            foreach (double x in state)
            {
                next = ref Unsafe.Add(ref next, Lanes);
                sum = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref next), Vector512.Create(x), sum);
            }
            next = ref Unsafe.Add(ref next, Lanes);
            where = Vector512.ConditionalSelect(Vector512.GreaterThan(sum, best), index, where);
            best = Vector512.MaxNative(best, sum);
            index += Vector512.Create((double)Lanes);
        }
        value = Simd.Max(Vector256.MaxNative(best.GetLower(), best.GetUpper()));
        where = Vector512.ConditionalSelect(Vector512.Equals(best, Vector512.Create(value)), where, Vector512<double>.Zero);
        return selected[double.ConvertToIntegerNative<int>(Simd.Max(Vector256.MaxNative(where.GetLower(), where.GetUpper())))];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsViolated(int id, double value, double future, ReadOnlySpan<int> loaded) =>
        id >= 0 && value - future > 1e-10 * Math.Abs(future) && value - future > cuts[id].Tolerance(future) && !loaded.Contains(id);

    private int MostViolatedFeasibilityCut(ReadOnlySpan<double> state, ReadOnlySpan<int> loaded)
    {
        int worst = -1;
        double most = 0;
        foreach (int id in feasibility)
        {
            double excess = cuts[id].At(state) - cuts[id].Tolerance(0);
            if (excess > most && !loaded.Contains(id))
                (worst, most) = (id, excess);
        }
        return worst;
    }

    private int Offset(int place) => place / Lanes * Lanes * (states + 1) + place % Lanes;

    private void Place(int id, int place)
    {
        selected[place] = id;
        placeOf[id] = place;
        int offset = Offset(place);
        table[offset] = cuts[id].Constant;
        for (int k = 0; k < states; k++)
            table[offset + Lanes * (k + 1)] = cuts[id].Slopes[k];
    }
}
