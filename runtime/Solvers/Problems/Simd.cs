using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>Reductions over vectors of four doubles, and tags that let one of them find an index as well as a value.</summary>
internal static class Simd
{
    /// <summary>The doubles in a vector.</summary>
    public const int Lanes = 4;

    /// <summary>How many of a key's lowest bits hold its index.</summary>
    public const int IndexBits = 11;

    private const long IndexMask = (1 << IndexBits) - 1;

    /// <summary>The next count that fills its last vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int RoundUp(int count) => (count + Lanes - 1) & -Lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector256<double> values)
    {
        Vector128<double> half = Vector128.MaxNative(values.GetLower(), values.GetUpper());
        Vector128<double> swapped = Vector128.Shuffle(half, Vector128.Create(1L, 0L));
        return Vector128.MaxNative(half, swapped).ToScalar();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Min(Vector256<double> values)
    {
        Vector128<double> half = Vector128.MinNative(values.GetLower(), values.GetUpper());
        Vector128<double> swapped = Vector128.Shuffle(half, Vector128.Create(1L, 0L));
        return Vector128.MinNative(half, swapped).ToScalar();
    }

    /// <summary>Overwrites the last digits of finite keys with their indices, so that one minimum finds both a key and its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Tag(Vector256<double> keys, Vector256<long> indices) =>
        ((keys.AsInt64() & Vector256.Create(~IndexMask)) | indices).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Tag(double key, int index) =>
        BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(key) & ~IndexMask) | (uint)index);

    /// <summary>The index with which a key was tagged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(double key) => (int)(BitConverter.DoubleToInt64Bits(key) & IndexMask);
}
