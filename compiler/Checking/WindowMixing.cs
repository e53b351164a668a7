using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Checking;

/// <summary>
/// A total or an average is known when its window closes, and a limit on it is judged then. But a limit such as
/// <c>Lake.power &lt;= 2 * average(Lake.power, per = 1 day)</c> must hold in every step of the day. There, the window's value is
/// made a decision of its first step, which its last step must meet. A limit on several single windows, such as two seasons, is judged
/// when the last of them closes.
/// </summary>
internal sealed class WindowMixing
{
    /// <summary>The windows at whose close the limit is judged; null if it holds in every step, or at the horizon's end.</summary>
    private readonly TimeWindow[]? judgedAt;

    /// <summary>Whether every other window has closed by then, and keeps its value.</summary>
    private readonly bool areOthersSettled;

    /// <param name="terms">All the variables of one limit.</param>
    public WindowMixing(IEnumerable<VariableTerm> terms)
    {
        if (terms.Any(term => TimeOperation.ClosingOf(term) is null && ChangesWithinWindows(term)))
            return;
        TimeOptions[] windows = [.. terms.Select(term => TimeOperation.ClosingOf(term)?.Options).OfType<TimeOptions>()];
        areOthersSettled = !Array.Exists(windows, options => options.Repeats);
        if (!areOthersSettled)
            judgedAt = windows.MaxBy(options => (options.Repeats, options.Windows.Length))!.Windows;
        else if (!terms.Any(term => term.Variable.IsFinal))
            judgedAt = windows.MaxBy(Lateness)?.Windows;
    }

    public VariableTerm[] Resolve(VariableTerm[] terms) => Array.ConvertAll(terms, Resolve);

    /// <summary>Orders single windows by when they close. One that lies outside the horizon comes last.</summary>
    private static (double End, bool GoesOn, double Hours) Lateness(TimeOptions options) =>
        options.Windows is [var only] ? (only.To, only.GoesOn, only.Hours) : (double.PositiveInfinity, true, 0);

    /// <summary>A storage or a running total is read when the window closes, and a size is the same throughout.</summary>
    private static bool ChangesWithinWindows(VariableTerm term) =>
        Timing.IsGeneral(term) ? term.Variable.Pace != Pace.Horizon : !term.Variable.IsStock;

    private VariableTerm Resolve(VariableTerm term)
    {
        if (TimeOperation.ClosingOf(term) is not { } window || (judgedAt is not null && window.Options.Windows.SequenceEqual(judgedAt)))
            return term;
        if (areOthersSettled)
            return term with { Variable = term.Variable with { IsSettled = true } };
        return term with { Entity = window.Throughout.Entity, Variable = window.Throughout.Variable };
    }
}
