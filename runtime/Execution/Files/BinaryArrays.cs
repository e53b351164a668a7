using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Execution.Files;

/// <summary>How checkpoints and messages store arrays. What cannot have been written is a <see cref="FormatException"/>.</summary>
internal static class BinaryArrays
{
    /// <summary>A span holds at most 2 GB, so a longer array goes in slices of this many items.</summary>
    private const int SliceItems = 1 << 20;

    public static void WriteArray<T>(this BinaryWriter to, T[] values)
        where T : unmanaged
    {
        to.Write7BitEncodedInt(values.Length);
        for (long start = 0; start < values.Length; start += SliceItems)
            to.Write(SliceAt(values, (int)start));
    }

    public static T[] ReadArray<T>(this BinaryReader from)
        where T : unmanaged
    {
        int count = from.Read7BitEncodedInt();
        Require(count >= 0 && (long)count * Unsafe.SizeOf<T>() <= from.BytesLeft());
        var values = new T[count];
        for (long start = 0; start < values.Length; start += SliceItems)
            from.BaseStream.ReadExactly(SliceAt(values, (int)start));
        return values;
    }

    /// <summary>Reads an array that must be as long as the one that it goes into.</summary>
    public static void ReadInto<T>(this BinaryReader from, T[] target)
        where T : unmanaged => CopyAll(from.ReadArray<T>(), target);

    public static bool HasMore(this BinaryReader from) => from.BytesLeft() > 0;

    public static long BytesLeft(this BinaryReader from) => from.BaseStream.Length - from.BaseStream.Position;

    /// <summary>Refuses what has been read unless it meets a condition.</summary>
    public static void Require(bool condition)
    {
        if (!condition)
            throw new FormatException("The bytes are not those that were written.");
    }

    public static void CopyAll<T>(T[] source, T[] target)
    {
        Require(source.Length == target.Length);
        source.CopyTo(target, 0);
    }

    private static Span<byte> SliceAt<T>(T[] values, int start)
        where T : unmanaged
    {
        int count = Math.Min(values.Length - start, SliceItems);
        return MemoryMarshal.AsBytes(values.AsSpan(start, count));
    }
}
