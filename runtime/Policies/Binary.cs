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
        if (start?.Dense is { IsSet: true } dense)
        {
            to.WriteArray(dense.Places);
            to.WriteArray(dense.Cuts);
        }
        else if (start?.Highs is { } highs)
        {
            to.WriteArray(highs.Cuts);
            to.WriteArray(highs.Status);
        }
    }

    public static void ReadStart(this BinaryReader from, WarmStart start)
    {
        if (!from.ReadBoolean())
            return;
        if (start.Dense is not { } dense)
        {
            start.Highs = new HighsBasis(from.ReadArray<int>(), from.ReadArray<byte>());
            return;
        }
        from.ReadArray<int>().CopyTo(dense.Places, 0);
        from.ReadArray<int>().CopyTo(dense.Cuts, 0);
        dense.IsSet = true;
    }
}
