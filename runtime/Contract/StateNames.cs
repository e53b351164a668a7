using System.Globalization;

namespace HydroDsl.Runtime.Contract;

/// <summary>The names of states. Policies store them, so they never change.</summary>
internal static class StateNames
{
    public const string Storage = "storage";

    private const string PreviousPrefix = "previous_";
    private const string InTransitPrefix = "in_transit_";
    private const string EarlierInfix = "_before_";

    /// <summary>The volume that will arrive in a slot after the stage, counted from 0.</summary>
    public static string InTransit(int slot) => $"{InTransitPrefix}{slot + 1}";

    /// <summary>A variable's value in a step before the stage's end. The last step is 0.</summary>
    public static string Earlier(string variable, int stepsBack) => $"{variable}{EarlierInfix}{stepsBack + 1}";

    /// <summary>What <c>previous</c> keeps of a step or a stage before the stage's end. The last one is 0.</summary>
    public static string Previous(int back) => $"{PreviousPrefix}{back + 1}";

    /// <summary>Whether a state is one of <see cref="Previous"/>.</summary>
    public static bool IsPrevious(string state) => state.StartsWith(PreviousPrefix, StringComparison.Ordinal);

    /// <summary>The inverse of <see cref="InTransit"/>; null for another state.</summary>
    public static int? SlotOf(string state) =>
        state.StartsWith(InTransitPrefix, StringComparison.Ordinal) ? IndexIn(state[InTransitPrefix.Length..]) : null;

    /// <summary>What is chosen for a step of the next stage, counted from 0, before that stage's outcome is seen.</summary>
    public static string Next(string variable, int step) => $"next_{variable}_{step + 1}";

    /// <summary>The inverse of <see cref="Earlier"/>; null for another state.</summary>
    public static (string Variable, int StepsBack)? EarlierOf(string state)
    {
        if (state.Split(EarlierInfix) is not [var variable, var number])
            return null;
        return IndexIn(number) is { } stepsBack ? (variable, stepsBack) : null;
    }

    /// <summary>A name counts from 1, and an index from 0.</summary>
    private static int? IndexIn(string number)
    {
        bool isNumber = int.TryParse(number, CultureInfo.InvariantCulture, out int count);
        return isNumber && count > 0 ? count - 1 : null;
    }
}
