using System.Numerics;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Execution.Files;

/// <summary>The checksum of checkpoints. Each method continues an earlier sum, which is 0 for no bytes.</summary>
internal static class Crc32C
{
    public static uint Of(ChunkedStream bytes, uint sum = 0) => bytes.Chunks.Aggregate(sum, (before, chunk) => Of(chunk, before));

    public static uint Of(ReadOnlySpan<byte> bytes, uint sum = 0)
    {
        uint state = ~sum;
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(bytes);
        foreach (ulong word in words)
            state = BitOperations.Crc32C(state, word);
        foreach (byte rest in bytes[(words.Length * sizeof(ulong))..])
            state = BitOperations.Crc32C(state, rest);
        return ~state;
    }
}
