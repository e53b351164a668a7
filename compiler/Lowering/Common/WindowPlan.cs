using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>How a sum over one window takes in one period.</summary>
/// <param name="Continues">Whether the window began in an earlier period.</param>
/// <param name="Share">The share of the period that lies in the window.</param>
internal readonly record struct WindowPart(TimeWindow? Window, bool Continues, double Share);

/// <summary>Which window each period adds to, and which closes in it. A period may end one window and begin the next.</summary>
internal sealed class WindowPlan
{
    public WindowPlan(TimeWindow[] windows, Periods periods)
    {
        Open = periods.Map(period => new WindowPart(Window: null, Continues: period > 0, Share: 0));
        Closing = new WindowPart?[periods.Count];
        foreach (TimeWindow window in windows)
        {
            int first = periods.After(window.From);
            int last = periods.Before(window.To);
            for (int period = first; period <= last; period++)
            {
                double share = window.Overlap(periods.Edges[period], periods.Edges[period + 1]) / periods.Hours(period);
                Open[period] = new WindowPart(window, Continues: period > first, share > 1 - Timeline.Tolerance ? 1 : share);
            }
            if (Closing[last] is null)
                Closing[last] = Open[last];
            else
                LeavesLastOpen = true;
        }
    }

    /// <summary>By period, the last window that it adds to. Between windows, the sum stays as it is.</summary>
    public WindowPart[] Open { get; }

    /// <summary>By period, the window that closes in it, if one does.</summary>
    public WindowPart?[] Closing { get; }

    /// <summary>Whether the horizon ends so soon after the last window opens that it is never closed.</summary>
    public bool LeavesLastOpen { get; }

    public bool HasSharedPeriod => Open.Index().Any(period => Judged(period.Index) != period.Item);

    /// <summary>The window whose value a period reports.</summary>
    public WindowPart Judged(int period) => Closing[period] ?? Open[period];
}
