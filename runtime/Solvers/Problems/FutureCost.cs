using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>
/// The cut pool of a stage: what is known of the cost that follows it. The cuts stay outside the LP, and a solver asks for the most
/// violated one. Reading is safe from several threads while nothing is added or selected.
/// </summary>
internal sealed class FutureCost(int states, double weight, double lowerBound)
{
    /// <summary>The cuts that one vector evaluates.</summary>
    private const int Lanes = 8;

    /// <summary>The constant in a lane that holds no cut, so that it is never the highest.</summary>
    private const double Absent = -1e300;

    private const int NotSelected = -1;

    /// <summary>A feasibility cut that is violated by more than this rules a state out beyond doubt.</summary>
    private const double ClearViolation = 1e-6;

    private readonly List<Cut> cuts = [];

    /// <summary>The ids of the feasibility cuts, which are always in use.</summary>
    private readonly List<int> feasibility = [];

    /// <summary>The ids of the optimality cuts that are in use.</summary>
    private readonly List<int> selected = [];

    /// <summary>For each cut, its place in <see cref="selected"/>, or <see cref="NotSelected"/>.</summary>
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
    public IEnumerable<Cut> ActiveCuts => ActiveIds.Select(id => cuts[id]);

    public IEnumerable<int> ActiveIds => Enumerable.Range(0, cuts.Count).Where(id => cuts[id].IsFeasibility || placeOf[id] != NotSelected);

    private int BlockLength => Lanes * (states + 1);

    /// <summary>Whether some feasibility cut clearly rules a state out.</summary>
    public bool Excludes(double[] state) => FeasibilityCuts.Any(cut => cut.At(state) > ClearViolation);

    /// <summary>Whether a feasibility cut would add nothing to a parallel one.</summary>
    public bool HasFeasibilityCut(Cut feasibilityCut)
    {
        bool IsAsTight(Cut known) => known.Constant >= feasibilityCut.Constant - known.Tolerance(0);
        return FeasibilityCuts.Any(known => IsAsTight(known) && known.IsParallelTo(feasibilityCut));
    }

    /// <summary>Whether a feasibility cut is new, or an optimality cut raises the cost at a state by more than some gain.</summary>
    public bool IsTightenedBy(Cut cut, double[] state, double minGain)
    {
        if (cut.IsFeasibility)
            return !HasFeasibilityCut(cut);

        // A gain within the solver's tolerance would never show in a solution, so the cut would be found again and again.
        Highest(state, out double highestCut);
        double known = Math.Max(highestCut, lowerBound);
        return cut.At(state) - known > Math.Max(minGain, 2 * cut.Tolerance(known));
    }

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
        int id = cuts.Count;
        cuts.Add(cut);
        placeOf.Add(NotSelected);
        if (cut.IsFeasibility)
            feasibility.Add(id);
        return id;
    }

    public void Select(int id)
    {
        if (placeOf[id] != NotSelected)
            return;
        int place = selected.Count;
        if (place % Lanes == 0)
            StartBlock(Offset(place));
        selected.Add(id);
        Place(id, place);
    }

    /// <summary>Takes a selected cut out of use. The last one moves into its place.</summary>
    public void Deselect(int id)
    {
        int last = selected.Count - 1;
        Place(selected[last], placeOf[id]);
        table[Offset(last)] = Absent;
        selected.RemoveAt(last);
        placeOf[id] = NotSelected;
    }

    /// <summary>The cut that a point violates most, feasibility cuts first; -1 if it meets them all.</summary>
    /// <param name="loaded">The cuts that the solver holds, and has met as closely as it can.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int MostViolated(ReadOnlySpan<double> state, double future, ReadOnlySpan<int> loaded = default)
    {
        if (feasibility.Count > 0)
        {
            int violated = MostViolatedFeasibilityCut(state, loaded);
            if (violated >= 0)
                return violated;
        }
        int id = Highest(state, out double value);
        return IsViolated(id, value, future, loaded) ? id : -1;
    }

    /// <summary>The selected cuts' values at a state, in blocks of eight. The array is replaced if it is too short.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Heights(ReadOnlySpan<double> state, ref double[] heights)
    {
        if (heights.Length < selected.Count + Lanes)
            heights = new double[2 * selected.Count + Lanes];
        for (int first = 0; first < selected.Count; first += Lanes)
        {
            // Two sums take the terms in turn, so that the additions overlap.
            ref double block = ref table[Offset(first)];
            Vector512<double> sum = Vector512.LoadUnsafe(ref block);
            Vector512<double> otherSum = default;
            for (int k = 0; k < state.Length; k++)
            {
                sum = AddTerm(sum, ref block, k, state[k]);
                (sum, otherSum) = (otherSum, sum);
            }
            (sum + otherSum).StoreUnsafe(ref heights[first]);
        }
    }

    /// <summary>
    /// The most violated cut at a point that differs in only a few states from one whose <see cref="Heights"/> are known.
    /// </summary>
    /// <param name="which">Those states, which are zero in <paramref name="known"/>.</param>
    /// <param name="values">Their values at the point.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int MostViolated(
        double[] known,
        double[] heights,
        int[] which,
        ReadOnlySpan<double> values,
        double future,
        ReadOnlySpan<int> loaded
    )
    {
        if (feasibility.Count > 0)
        {
            double[] state = [.. known];
            for (int k = 0; k < which.Length; k++)
                state[which[k]] = values[k];
            int violated = MostViolatedFeasibilityCut(state, loaded);
            if (violated >= 0)
                return violated;
        }

        int id = -1;
        double highest = double.NegativeInfinity;
        for (int first = 0; first < selected.Count; first += Lanes)
        {
            ref double block = ref table[Offset(first)];
            Vector512<double> sum = Vector512.LoadUnsafe(ref heights[first]);
            Vector512<double> otherSum = default;
            for (int k = 0; k < which.Length; k++)
            {
                sum = AddTerm(sum, ref block, which[k], values[k]);
                (sum, otherSum) = (otherSum, sum);
            }

            Vector512<double> total = sum + otherSum;
            for (int lane = 0; lane < Lanes && first + lane < selected.Count; lane++)
            {
                if (total[lane] > highest)
                {
                    id = selected[first + lane];
                    highest = total[lane];
                }
            }
        }
        return IsViolated(id, highest, future, loaded) ? id : -1;
    }

    /// <summary>The selected cut that is highest at a state; -1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Highest(ReadOnlySpan<double> state, out double value)
    {
        value = double.NegativeInfinity;
        if (selected.Count == 0)
            return -1;

        // Each lane keeps the highest value that it has seen, and that cut's place.
        ref double next = ref MemoryMarshal.GetArrayDataReference(table);
        Vector512<double> best = Vector512.Create(Absent);
        Vector512<double> bestPlaces = default;
        Vector512<double> places = Vector512<double>.Indices;
        for (int remaining = selected.Count; remaining > 0; remaining -= Lanes)
        {
            Vector512<double> sum = Vector512.LoadUnsafe(ref next);
            foreach (double amount in state)
            {
                next = ref Unsafe.Add(ref next, Lanes);
                sum = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref next), Vector512.Create(amount), sum);
            }
            next = ref Unsafe.Add(ref next, Lanes);
            bestPlaces = Vector512.ConditionalSelect(Vector512.GreaterThan(sum, best), places, bestPlaces);
            best = Vector512.MaxNative(best, sum);
            places += Vector512.Create((double)Lanes);
        }

        value = MaxOfLanes(best);
        Vector512<double> isHighest = Vector512.Equals(best, Vector512.Create(value));
        double place = MaxOfLanes(Vector512.ConditionalSelect(isHighest, bestPlaces, Vector512<double>.Zero));
        return selected[double.ConvertToIntegerNative<int>(place)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double MaxOfLanes(Vector512<double> values) => Simd.Max(Vector256.MaxNative(values.GetLower(), values.GetUpper()));

    /// <summary>Adds one state's term to the sums of a block's cuts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> AddTerm(Vector512<double> sum, ref double block, int state, double amount)
    {
        Vector512<double> slopes = Vector512.LoadUnsafe(ref block, (nuint)(Lanes * (state + 1)));
        return Vector512.MultiplyAddEstimate(slopes, Vector512.Create(amount), sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsViolated(int id, double value, double future, ReadOnlySpan<int> loaded)
    {
        if (id < 0)
            return false;

        // The first test is part of the second, and mostly spares a look at the cut.
        double violation = value - future;
        return violation > Cut.RelativeTolerance * Math.Abs(future) && violation > cuts[id].Tolerance(future) && !loaded.Contains(id);
    }

    private int MostViolatedFeasibilityCut(ReadOnlySpan<double> state, ReadOnlySpan<int> loaded)
    {
        int worst = -1;
        double maxViolation = 0;
        foreach (int id in feasibility)
        {
            double violation = cuts[id].At(state) - cuts[id].Tolerance(0);
            if (violation > maxViolation && !loaded.Contains(id))
            {
                worst = id;
                maxViolation = violation;
            }
        }
        return worst;
    }

    /// <summary>Where the constant of the cut at a place lies in the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Offset(int place) => place / Lanes * BlockLength + place % Lanes;

    private void StartBlock(int offset)
    {
        if (offset + BlockLength > table.Length)
            Array.Resize(ref table, 2 * offset + BlockLength);
        table.AsSpan(offset, BlockLength).Clear();
        table.AsSpan(offset, Lanes).Fill(Absent);
    }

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
