using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Checking;

/// <summary>
/// A total or an average is known when its window closes, and a limit on it is judged then. But a limit such as
/// <c>Lake.power &lt;= 2 * average(Lake.power, per = 1 day)</c> must hold in every step of the day. There, the window's value is
/// made a decision of its first step, which its last step must meet.
/// </summary>
internal sealed class WindowMixing
{
    /// <summary>The windows at whose close the limit is judged; null if it holds in every step.</summary>
    private readonly TimeWindow[]? judgedAt;

    /// <param name="terms">All the variables of one limit.</param>
    public WindowMixing(IEnumerable<VariableTerm> terms)
    {
        if (!terms.Any(term => WindowOf(term) is null && ChangesWithinWindows(term)))
            judgedAt = terms.Select(WindowOf).OfType<TimeOperation>().MaxBy(window => window.Options.Windows.Length)?.Options.Windows;
    }

    public VariableTerm[] Resolve(VariableTerm[] terms) => Array.ConvertAll(terms, Resolve);

    private static TimeOperation? WindowOf(VariableTerm term) =>
        TimeOperation.Of(term.Entity) is { IsKnownAtClose: true } window ? window : null;

    /// <summary>A storage or a running total is read when the window closes, and a size is the same throughout.</summary>
    private static bool ChangesWithinWindows(VariableTerm term) =>
        Timing.IsGeneral(term) ? term.Variable.Pace != Pace.Horizon : !term.Variable.IsStock;

    private VariableTerm Resolve(VariableTerm term)
    {
        if (WindowOf(term) is not { } window || (judgedAt is not null && window.Options.Windows.SequenceEqual(judgedAt)))
            return term;
        return term with { Entity = window.Throughout.Entity, Variable = window.Throughout.Variable };
    }
}
