using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Solvers.Problems;

internal static class Simd
{
    /// <summary>How many of a key's lowest bits hold its index.</summary>
    public const int IndexBits = 11;

    private const long IndexMask = (1 << IndexBits) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector256<double> v)
    {
        Vector128<double> half = Vector128.MaxNative(v.GetLower(), v.GetUpper());
        return Vector128.MaxNative(half, Vector128.Shuffle(half, Vector128.Create(1L, 0L))).ToScalar();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Min(Vector256<double> v)
    {
        Vector128<double> half = Vector128.MinNative(v.GetLower(), v.GetUpper());
        return Vector128.MinNative(half, Vector128.Shuffle(half, Vector128.Create(1L, 0L))).ToScalar();
    }

    /// <summary>Overwrites the last digits of finite keys with their indices, so that one minimum finds both a key and its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Tag(Vector256<double> keys, Vector256<long> indices) =>
        ((keys.AsInt64() & Vector256.Create(~IndexMask)) | indices).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Tag(double key, int index) => BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(key) & ~IndexMask) | (uint)index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(double key) => (int)(BitConverter.DoubleToInt64Bits(key) & IndexMask);
}
