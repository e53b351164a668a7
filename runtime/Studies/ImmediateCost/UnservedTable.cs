using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// Works out the U of <see cref="ClosedForm"/> for every level and every set of sources. By the max-flow min-cut theorem, what is unserved
/// in a step is the largest need of any cut, which is a set of areas, less the supply within it and the imports into it.
/// </summary>
/// <remarks>Cuts and sets of sources are bits. Cut 0 is empty, and needs nothing.</remarks>
internal sealed class UnservedTable
{
    /// <summary>The doubles in a vector.</summary>
    private const int Lanes = 4;

    /// <summary>Stands for an import without a limit, since sums of infinities could be NaN.</summary>
    private const double MaxImport = 1e30;

    private readonly HourlyGrid grid;
    private readonly int sets;
    private readonly int cuts;

    /// <summary>The steps, rounded up to whole vectors. Those that are added have no weight.</summary>
    private readonly int paddedSteps;

    private readonly double[] weights;

    /// <summary>By cut and then step, the part of its net need that varies by step.</summary>
    private readonly double[] varyingNeeds;

    /// <summary>By cut, the highest of those.</summary>
    private readonly double[] peakNeeds;

    /// <summary>By cut, the part of its net supply that is the same in every step.</summary>
    private readonly double[] steadySupplies;

    /// <summary>By set and then cut, the capacity of the set's sources within the cut.</summary>
    private readonly double[] sourceCapacities;

    /// <summary>Scratch, by step.</summary>
    private readonly double[] unserved;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private UnservedTable(HourlyGrid grid)
    {
        this.grid = grid;
        sets = 1 << grid.Sources.Length;
        cuts = 1 << grid.Needs.Length;
        paddedSteps = (grid.Weights.Length + Lanes - 1) / Lanes * Lanes;
        weights = new double[paddedSteps];
        grid.Weights.CopyTo(weights, 0);
        varyingNeeds = new double[cuts * paddedSteps];
        peakNeeds = new double[cuts];
        steadySupplies = new double[cuts];
        sourceCapacities = new double[sets * cuts];
        unserved = new double[paddedSteps];

        for (int cut = 1; cut < cuts; cut++)
        {
            AddSupply(cut, Number.Min(grid.ImportLimit(cut), MaxImport));
            for (int area = 0; area < grid.Needs.Length; area++)
            {
                if (BitSet.Contains(cut, area))
                    AddSupply(cut, -grid.Needs[area]);
            }
            for (int set = 1; set < sets; set++)
            {
                Supply source = grid.Sources[BitSet.Lowest(set)];
                double ofOthers = sourceCapacities[BitSet.WithoutLowest(set) * cuts + cut];
                sourceCapacities[set * cuts + cut] = ofOthers + BitSet.Indicator(cut, source.Area) * source.Room[0];
            }
        }
    }

    /// <summary>U by level and then set. There is one level more than in the merit order, with all offers loaded.</summary>
    public static double[] Of(HourlyGrid grid) => new UnservedTable(grid).Fill();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Fill()
    {
        int levels = grid.Levels.Length;
        var table = new double[(levels + 1) * sets];
        for (int level = 0; level <= levels; level++)
        {
            for (int set = 0; set < sets; set++)
                table[level * sets + set] = MeanUnserved(set);

            // Once the offers serve everything without any source, the rest of the table is zero.
            bool isAnyUnserved = table[level * sets] > 0;
            if (!isAnyUnserved || level == levels)
                break;
            foreach (Supply offer in grid.Levels[level])
                AddOffer(offer);
        }
        return table;
    }

    private void AddOffer(Supply offer)
    {
        for (int cut = 1; cut < cuts; cut++)
        {
            if (BitSet.Contains(cut, offer.Area))
                AddSupply(cut, offer.Room);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSupply(int cut, Number amount)
    {
        if (!amount.IsRandom)
        {
            steadySupplies[cut] += amount[0];
            return;
        }
        Span<double> needs = varyingNeeds.AsSpan(cut * paddedSteps, grid.Weights.Length);
        double peak = double.NegativeInfinity;
        for (int step = 0; step < needs.Length; step++)
        {
            needs[step] -= amount[step];
            peak = Math.Max(peak, needs[step]);
        }
        peakNeeds[cut] = peak;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MeanUnserved(int set)
    {
        Span<double> byStep = unserved;
        byStep.Clear();
        for (int cut = 1; cut < cuts; cut++)
        {
            double supply = steadySupplies[cut] + sourceCapacities[set * cuts + cut];
            if (supply < peakNeeds[cut])
                RaiseToShortfall(byStep, varyingNeeds.AsSpan(cut * paddedSteps, paddedSteps), supply);
        }

        Vector256<double> sum = default;
        for (int k = 0; k < byStep.Length; k += Lanes)
            sum += Vector256.LoadUnsafe(ref byStep[k]) * Vector256.LoadUnsafe(ref weights[k]);
        return Vector256.Sum(sum);
    }

    /// <summary>In each step, what is unserved becomes at least the need less the supply.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void RaiseToShortfall(Span<double> byStep, Span<double> needs, double supply)
    {
        var supplies = Vector256.Create(supply);
        for (int k = 0; k < byStep.Length; k += Lanes)
        {
            Vector256<double> shortfall = Vector256.LoadUnsafe(ref needs[k]) - supplies;
            Vector256.MaxNative(Vector256.LoadUnsafe(ref byStep[k]), shortfall).StoreUnsafe(ref byStep[k]);
        }
    }
}
