using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// The random numbers of one path (SplitMix64). They depend on the seed and the path's number alone, so any thread may draw
/// any path, and they are the same in every version of .NET.
/// </summary>
internal struct Sampler(int seed, Sampler.Purpose purpose, long path)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong state = Mix(Mix(((ulong)(uint)seed << 8 | (ulong)purpose) + Increment) + (ulong)path);

    public enum Purpose
    {
        Training,
        Simulation,
        GapTest,
        Openings,
    }

    /// <summary>Uniform in [0, 1).</summary>
    public double Next() => (Mix(state += Increment) >> 11) * (1.0 / (1UL << 53));

    public Branch Draw(Branch[] branches)
    {
        double u = Next();
        foreach (ref readonly Branch branch in branches.AsSpan())
        {
            if ((u -= branch.Probability) < 0)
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
