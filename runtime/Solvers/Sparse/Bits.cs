using System.Numerics;
using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>Sets of small numbers, kept as arrays of 64-bit words.</summary>
internal static class Bits
{
    private const int Log2PerWord = 6;

    /// <summary>An empty set with room for the numbers up to and including a limit.</summary>
    public static ulong[] Create(int limit) => new ulong[WordOf(limit) + 1];

    /// <summary>How many words hold the numbers below a count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WordsFor(int count) => WordOf(count + 63);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WordOf(int number) => number >> Log2PerWord;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint WordOf(nint number) => number >> Log2PerWord;

    /// <summary>A number's bit within its word. A shift counts modulo 64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong MaskOf(int number) => 1UL << number;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(ulong[] set, int number) => set[WordOf(number)] |= MaskOf(number);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Remove(ulong[] set, int number) => set[WordOf(number)] &= ~MaskOf(number);

    /// <summary>Makes a set hold the numbers below a count, and no others.</summary>
    public static void SetToFirst(ulong[] set, int count)
    {
        Array.Clear(set);
        set.AsSpan(0, WordOf(count)).Fill(ulong.MaxValue);
        set[WordOf(count)] = MaskOf(count) - 1;
    }

    /// <summary>The number that a bit of a word stands for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int NumberAt(int word, int bit) => (word << Log2PerWord) + bit;

    /// <summary>The lowest number among some bits of a word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Lowest(int word, ulong bits) => NumberAt(word, BitOperations.TrailingZeroCount(bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong WithoutLowest(ulong bits) => bits & (bits - 1);

    /// <summary>A mask of every bit above the lowest one that is set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong AboveLowest(ulong bits) => ~(bits ^ (bits - 1));
}
