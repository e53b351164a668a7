using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// The random numbers of one path, by SplitMix64. They depend on the seed, the purpose and the path's number alone, so any thread may
/// draw any path, and they are the same in every version of .NET.
/// </summary>
internal struct Sampler
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong state;

    public Sampler(int seed, Purpose purpose, long path)
    {
        ulong stream = ((ulong)(uint)seed << 8) | (ulong)purpose;
        state = Mix(Mix(stream + Increment) + (ulong)path);
    }

    /// <summary>Each has a stream of its own. The order is part of the seed, so a new one goes last.</summary>
    public enum Purpose
    {
        Training,
        Simulation,
        GapTest,
        Openings,
    }

    /// <summary>Uniform in [0, 1).</summary>
    public double Next()
    {
        state += Increment;
        ulong top53Bits = Mix(state) >> 11;
        return top53Bits * (1.0 / (1UL << 53));
    }

    public Branch Draw(Branch[] branches)
    {
        double remaining = Next();
        foreach (ref readonly Branch branch in branches.AsSpan())
        {
            remaining -= branch.Probability;
            if (remaining < 0)
                return branch;
        }
        return branches[^1];
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
