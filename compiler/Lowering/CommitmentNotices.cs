using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Says which parts of a unit's commitment a study relaxes, drops or rounds.</summary>
internal static class CommitmentNotices
{
    private static readonly string[] MinimumTimes = ["min_up", "min_down"];

    private static readonly string[] TimedAttributes =
        [.. MinimumTimes, "ramp_up", "ramp_down", "start_power", "stop_power", "start_cost", "stop_cost"];

    /// <param name="isChronological">Whether the study follows the unit from step to step.</param>
    public static void Add(Component c, Entity block, bool isInteger, bool isChronological)
    {
        bool mustRun = block.Get("must_run") is TruthValue { IsTrue: true };
        if (!isInteger && !mustRun)
        {
            c.Notice(block.Site.Span, $"The commitment of {Names} is relaxed: it may be partly on, and so run below its minimum and pay "
                + "part of a start. Only a commitment study keeps it wholly on or off.");
        }
        if (!isChronological)
        {
            AddDropped(c, block);
            return;
        }

        foreach (string time in MinimumTimes.Where(time => IsRounded(c, block.Number(time))))
        {
            c.Notice(block.SiteOf(time).Span, $"The '{time}' of {Names} is rounded up to whole steps. "
                + "To keep it exactly, give the horizon a 'resolution' that divides it.");
        }
        if (!mustRun && BypassedRamp(block, isInteger) is { } ramp)
        {
            c.Notice(block.SiteOf(ramp).Span, $"The ramps of {Names} hold only while it stays on, and it may get round them by stopping "
                + "and starting. For a ramp that always holds, add must_run = true, or give 'start_power' and 'stop_power'.");
        }
    }

    private static bool IsSet(Entity block, string attribute) => block.Get(attribute) is Data { Highest: > 0 };

    private static void AddDropped(Component c, Entity block)
    {
        bool hasColdStarts = CommitmentRules.ChildrenOf(block, Kinds.ColdStart).Length > 0;
        if (!hasColdStarts && !Array.Exists(TimedAttributes, block.Has))
            return;
        string reason = c.Context.Case.Horizon.HasBlocks ? "load blocks have no order" : "its steps are longer than a day";
        c.Notice(block.Site.Span, $"This study leaves out the minimum times, ramps, starts and stops of {Names}, with their costs, since "
            + $"{reason}. To keep them, give the horizon a 'resolution' of a day or less.");
    }

    private static bool IsRounded(Component c, double? time)
    {
        double hours = ModelUnits.Hours.Express(time ?? 0);
        return c.Context.Case.Horizon.StepHours.Any(steps => Math.Abs(Math.IEEERemainder(hours, steps[0])) > 1e-9);
    }

    /// <summary>A ramp that a start or stop escapes at no cost or, since it may be partial, at little.</summary>
    private static string? BypassedRamp(Entity block, bool isInteger)
    {
        bool switchesFreely = !Array.Exists([.. MinimumTimes, "start_cost", "stop_cost"], attribute => IsSet(block, attribute));
        if (isInteger && !switchesFreely)
            return null;
        if (block.Has("ramp_up") && !block.Has("start_power"))
            return "ramp_up";
        return block.Has("ramp_down") && !block.Has("stop_power") ? "ramp_down" : null;
    }
}
