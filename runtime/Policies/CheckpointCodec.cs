using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using static HydroDsl.Runtime.Execution.Files.BinaryArrays;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// How checkpoints and messages store cuts and bases. What cannot have been written is a <see cref="FormatException"/>.
/// </summary>
internal static class CheckpointCodec
{
    /// <summary>No cost curve has this many breakpoints.</summary>
    private const int MaxBreakpoint = 1 << 28;

    /// <summary>The greatest of HiGHS's codes for the status of a column or row.</summary>
    private const byte MaxHighsStatus = 4;

    public static void WriteCut(this BinaryWriter to, Cut cut)
    {
        to.Write(cut.Constant);
        to.WriteArray(cut.Slopes);
        to.Write(cut.IsFeasibility);
    }

    public static Cut ReadCut(this BinaryReader from) => new(from.ReadDouble(), from.ReadArray<double>(), from.ReadBoolean());

    /// <summary>Reads a cut from a file, which must have a slope for each state.</summary>
    public static Cut ReadCut(this BinaryReader from, int states)
    {
        var cut = new Cut(from.ReadDouble(), from.ReadNumbers(states), from.ReadBoolean());
        Require(IsUsable(cut.Constant));
        return cut;
    }

    /// <summary>Reads an array of a known length that a solver can use.</summary>
    public static double[] ReadNumbers(this BinaryReader from, int count)
    {
        double[] numbers = from.ReadArray<double>();
        Require(numbers.Length == count && Array.TrueForAll(numbers, IsUsable));
        return numbers;
    }

    /// <summary>Writes a warm start, or that there is none.</summary>
    public static void WriteStart(this BinaryWriter to, WarmStart? start)
    {
        to.Write(start?.IsSet == true);
        if (start?.BuiltIn is { IsSet: true } basis)
            WriteBasis(to, basis);
        else if (start?.Highs is { } highs)
            WriteHighsBasis(to, highs);
    }

    public static void ReadStart(this BinaryReader from, WarmStart start)
    {
        bool isSet = from.ReadBoolean();
        if (!isSet)
            return;
        if (start.BuiltIn is { } basis)
            ReadBasis(from, basis);
        else
            start.Highs = ReadHighsBasis(from);
        RequireFit(start);
    }

    /// <summary>A basis has as many basic variables as rows, and holds only cuts and lazy rows that its problem has.</summary>
    private static void RequireFit(WarmStart start)
    {
        var (lp, future, compact) = start.Problem;
        if (start.Highs is { } highs)
        {
            int rows = lp.Rows + highs.Cuts.Length;
            int columnsWithFutureCost = lp.Columns + 1;
            Require(highs.Status.Length == columnsWithFutureCost + rows);
            Require(highs.Status.AsSpan().Count((byte)Highs.Basic) == rows);
        }
        else
        {
            Require(start.BuiltIn!.Breakpoints.Count(place => place < 0) == compact!.Height);
        }

        int[] cuts = start.Highs?.Cuts ?? start.BuiltIn!.Cuts;
        Require(Array.TrueForAll(cuts, id => id == CurveSimplex.LazyRow || (id >= -1 && id < future.Count)));
        foreach (int[] key in (start.Highs?.Keys ?? start.BuiltIn!.Keys).OfType<int[]>())
        {
            // Only the rows know their keys, and they throw on one that they lack.
            Require(lp.Lazy is not null);
            lp.Lazy!.Append(key, lp, outcome: 0, new LinearProgram(), first: 0);
        }
    }

    private static void WriteBasis(BinaryWriter to, CurveBasis basis)
    {
        // Nearly every place fits a byte, and a large tree has tens of millions.
        bool isSmall = !basis.Breakpoints.AsSpan().ContainsAnyExceptInRange(sbyte.MinValue, sbyte.MaxValue);
        to.Write(isSmall);
        if (isSmall)
            to.WriteArray(Narrow(basis.Breakpoints));
        else
            to.WriteArray(basis.Breakpoints);
        to.WriteArray(basis.Cuts);
        foreach (int[] key in basis.Keys.OfType<int[]>())
            to.WriteArray(key);
    }

    private static void ReadBasis(BinaryReader from, CurveBasis basis)
    {
        bool isSmall = from.ReadBoolean();
        int[] places = isSmall ? Array.ConvertAll(from.ReadArray<sbyte>(), place => (int)place) : from.ReadArray<int>();
        Require(!places.AsSpan().ContainsAnyExceptInRange(-MaxBreakpoint, MaxBreakpoint));
        CopyAll(places, basis.Breakpoints);
        from.ReadInto(basis.Cuts);
        Require(basis.Keys.Length > 0 || !basis.Cuts.Contains(CurveSimplex.LazyRow));
        for (int slot = 0; slot < basis.Keys.Length; slot++)
            basis.Keys[slot] = basis.Cuts[slot] == CurveSimplex.LazyRow ? from.ReadArray<int>() : null;
        basis.IsSet = true;
    }

    private static void WriteHighsBasis(BinaryWriter to, HighsBasis basis)
    {
        to.WriteArray(basis.Cuts);
        to.WriteArray(basis.Status);
        foreach (int[] key in basis.Keys)
            to.WriteArray(key);
    }

    private static HighsBasis ReadHighsBasis(BinaryReader from)
    {
        int[] cuts = from.ReadArray<int>();
        byte[] status = from.ReadArray<byte>();
        Require(Array.TrueForAll(cuts, id => id >= 0) && !status.AsSpan().ContainsAnyExceptInRange((byte)0, MaxHighsStatus));
        int[][] keys = [.. cuts.Where(id => id == CurveSimplex.LazyRow).Select(_ => from.ReadArray<int>())];
        return new HighsBasis(cuts, status, keys);
    }

    private static bool IsUsable(double number) => Math.Abs(number) <= StoredValues.MaxMagnitude;

    private static sbyte[] Narrow(int[] values)
    {
        var bytes = new sbyte[values.Length];
        for (int k = 0; k < bytes.Length; k++)
            bytes[k] = (sbyte)values[k];
        return bytes;
    }
}
