using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>
/// Debug assertions for the simplex that also work in a Release build, which is what the tests run. Guard each one with
/// <see cref="AreChecked"/>: the JIT treats that field as a constant, so users' machine code holds no trace of the assertion.
/// </summary>
internal static class Invariants
{
    /// <summary>The <see cref="AppContext"/> switch that turns the assertions on. Set it before the first simplex is made.</summary>
    public const string SwitchName = "HydroDsl.CheckSimplexInvariants";

    public static readonly bool AreChecked = IsSwitchSet();

    /// <summary>
    /// Gives <see cref="AreChecked"/> its value. Hot methods are compiled once, at their first call, and the field counts as a constant
    /// only if it has been set by then. So the simplex and the LU call this as they are set up.
    /// </summary>
    public static void Initialize() => RuntimeHelpers.RunClassConstructor(typeof(Invariants).TypeHandle);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Assert([DoesNotReturnIf(false)] bool holds, string invariant)
    {
        if (!holds)
            Fail(invariant);
    }

    /// <summary>Asserts that 0 ≤ index &lt; count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AssertIndex(int index, int count, string invariant) => Assert(index >= 0 && index < count, invariant);

    private static bool IsSwitchSet() => AppContext.TryGetSwitch(SwitchName, out bool isOn) && isOn;

    [DoesNotReturn]
    private static void Fail(string invariant) => throw new UnreachableException($"An invariant of the simplex is broken. {invariant}");
}
