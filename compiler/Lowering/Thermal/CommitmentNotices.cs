using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>Says which parts of a unit's commitment a study relaxes, drops or rounds.</summary>
internal static class CommitmentNotices
{
    /// <summary>A time that is nearer than this to a whole number of steps is not rounded.</summary>
    private const double HoursTolerance = 1e-9;

    private static readonly string[] MinimumTimes = [DataKeys.MinUp, DataKeys.MinDown];
    private static readonly string[] SwitchingCosts = [DataKeys.StartCost, DataKeys.StopCost];
    private static readonly string[] RampLimits = [DataKeys.RampUp, DataKeys.RampDown, DataKeys.StartPower, DataKeys.StopPower];

    public static void Add(CommittedUnit unit)
    {
        bool isInteger = unit.Plant.Context.KeepsIntegers;
        if (!isInteger && !unit.MustRun)
        {
            unit.Notice(
                unit.Commitment.Site.Span,
                $"The commitment of {Names} is relaxed: it may be partly on, and so run below its minimum and pay part of a start. "
                    + "To keep it wholly on or off, use a commitment study, or an sddp study with integers = exact."
            );
        }
        AddTimes(unit, needChronology: "minimum times, ramps, starts and stops");
        if (unit.IsChronological && !unit.MustRun && BypassedRamp(unit.Commitment, isInteger) is { } ramp)
        {
            unit.Notice(
                unit.SpanOf(ramp),
                $"The ramps of {Names} hold only while it stays on, and it may get round them by stopping and starting. "
                    + "For a ramp that always holds, add must_run = true, or give 'start_power' and 'stop_power'."
            );
        }
    }

    /// <summary>Says that its times are rounded, or left out with all else that needs an order in time.</summary>
    /// <param name="needChronology">What that is, in words.</param>
    public static void AddTimes(SwitchedUnit unit, string needChronology)
    {
        if (!unit.IsChronological)
        {
            AddDropped(unit, needChronology);
            return;
        }
        foreach (string time in MinimumTimes.Where(time => IsRounded(unit.Plant.Context.Horizon, unit.Commitment.Number(time))))
        {
            unit.Notice(
                unit.SpanOf(time),
                $"The '{time}' of {Names} is rounded up to whole steps. "
                    + "To keep it exactly, give the horizon a 'resolution' that divides it."
            );
        }
    }

    private static void AddDropped(SwitchedUnit unit, string dropped)
    {
        Entity commitment = unit.Commitment;
        bool hasColdStarts = commitment.ChildrenOf(Kinds.ColdStart).Length > 0;
        string[] needChronology = [.. MinimumTimes, .. RampLimits, .. SwitchingCosts];
        if (!hasColdStarts && !needChronology.Any(commitment.Has))
            return;
        string reason = unit.Plant.Context.Horizon.HasBlocks ? "load blocks have no order" : "its steps are longer than a day";
        unit.Notice(
            commitment.Site.Span,
            $"This study leaves out the {dropped} of {Names}, with their costs, since {reason}. "
                + "To keep them, give the horizon a 'resolution' of a day or less."
        );
    }

    private static bool IsRounded(Horizon horizon, double? time)
    {
        double hours = ModelUnits.Hours.Express(time ?? 0);
        return horizon.StepHours.SelectMany(steps => steps).Any(step => Math.Abs(Math.IEEERemainder(hours, step)) > HoursTolerance);
    }

    /// <summary>A ramp that a start or stop escapes at no cost or, since it may be partial, at little.</summary>
    private static string? BypassedRamp(Entity commitment, bool isInteger)
    {
        bool paysToSwitch = MinimumTimes.Concat(SwitchingCosts).Any(attribute => commitment.Get(attribute) is Data { Highest: > 0 });
        if (isInteger && paysToSwitch)
            return null;
        if (commitment.Has(DataKeys.RampUp) && !commitment.Has(DataKeys.StartPower))
            return DataKeys.RampUp;
        return commitment.Has(DataKeys.RampDown) && !commitment.Has(DataKeys.StopPower) ? DataKeys.RampDown : null;
    }
}
