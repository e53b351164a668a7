using System.Runtime.InteropServices;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Policies;

/// <summary>How a checkpoint stores arrays, cuts and bases.</summary>
internal static class Binary
{
    public static void WriteArray<T>(this BinaryWriter to, T[] values) where T : unmanaged
    {
        to.Write7BitEncodedInt(values.Length);
        to.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public static T[] ReadArray<T>(this BinaryReader from) where T : unmanaged
    {
        var values = new T[from.Read7BitEncodedInt()];
        from.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static bool HasMore(this BinaryReader from) => from.BaseStream.Position < from.BaseStream.Length;

    public static void WriteCut(this BinaryWriter to, Cut cut)
    {
        to.Write(cut.Constant);
        to.WriteArray(cut.Slopes);
        to.Write(cut.IsFeasibility);
    }

    public static Cut ReadCut(this BinaryReader from) => new(from.ReadDouble(), from.ReadArray<double>(), from.ReadBoolean());

    public static void WriteStart(this BinaryWriter to, WarmStart? start)
    {
        to.Write(start?.IsSet == true);
        if (start?.BuiltIn is { IsSet: true } basis)
        {
            // Nearly every place fits a byte, and a large tree has tens of millions.
            bool small = !basis.Places.AsSpan().ContainsAnyExceptInRange(sbyte.MinValue, sbyte.MaxValue);
            to.Write(small);
            if (small)
                to.WriteArray(Narrow(basis.Places));
            else
                to.WriteArray(basis.Places);
            to.WriteArray(basis.Cuts);
            foreach (int[] key in basis.Keys.OfType<int[]>())
                to.WriteArray(key);
        }
        else if (start?.Highs is { } highs)
        {
            to.WriteArray(highs.Cuts);
            to.WriteArray(highs.Status);
            foreach (int[] key in highs.Keys)
                to.WriteArray(key);
        }
    }

    public static void ReadStart(this BinaryReader from, WarmStart start)
    {
        if (!from.ReadBoolean())
            return;
        if (start.BuiltIn is not { } basis)
        {
            int[] cuts = from.ReadArray<int>();
            start.Highs = new HighsBasis(cuts, from.ReadArray<byte>(), [.. cuts.Where(id => id == CurveSimplex.LazyRow).Select(_ => from.ReadArray<int>())]);
            return;
        }
        (from.ReadBoolean() ? Array.ConvertAll(from.ReadArray<sbyte>(), place => (int)place) : from.ReadArray<int>()).CopyTo(basis.Places, 0);
        from.ReadArray<int>().CopyTo(basis.Cuts, 0);
        for (int slot = 0; slot < basis.Keys.Length; slot++)
            basis.Keys[slot] = basis.Cuts[slot] == CurveSimplex.LazyRow ? from.ReadArray<int>() : null;
        basis.IsSet = true;
    }

    private static sbyte[] Narrow(int[] values)
    {
        var bytes = new sbyte[values.Length];
        for (int k = 0; k < bytes.Length; k++)
            bytes[k] = (sbyte)values[k];
        return bytes;
    }
}
