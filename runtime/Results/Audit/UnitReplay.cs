using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Follows something that is switched on and off through the stages of one scenario after another.</summary>
internal interface IScheduleReplay
{
    /// <summary>Returns the cost of its starts in the stage.</summary>
    double Follow(Sheet sheet, StageRecord record);
}

/// <summary>Follows one thermal unit through a schedule, and holds it to the case's own numbers.</summary>
/// <param name="breaks">Is told of each limit that the unit breaks.</param>
internal sealed class UnitReplay(int unit, Action<string> breaks) : IScheduleReplay
{
    private const double Tolerance = 1e-5;

    private bool wasOn;
    private double lastPower;
    private double lastStepHours;

    /// <summary>How long it has been on, or off.</summary>
    private double hoursInState;

    private bool hasSwitched;

    /// <summary>Whether a thermal plant is switched on and off, by its results or by the case.</summary>
    public static bool IsCommitted(Sheet sheet, int plant) =>
        sheet.Has(plant, ResultColumns.On) || sheet.States(plant, DataKeys.CommitmentBlock);

    public double Follow(Sheet sheet, StageRecord record)
    {
        var limits = new UnitLimits(sheet, unit);
        if (record.Stage == 0)
            StartScenario(limits, sheet.Hours[0]);

        // Under load blocks, which a commitment study refuses, starts and stops are left out.
        bool isChronological = sheet.Has(unit, ResultColumns.Start) || sheet.Data.Study.Method == StudyMethod.Commitment;

        double startCosts = 0;
        foreach (var (step, hours) in sheet.Hours.Index())
        {
            var now = new UnitStep(sheet, unit, record, step);
            bool isOut = now.At(limits.InService) == 0 || now.At(limits.MaxPower) < now.At(limits.MinPower) - Tolerance;
            CheckWithinStep(now, limits, isOut);
            if (!isChronological)
                continue;
            CheckAgainstLastStep(now, limits, isOut);
            if (now.IsOn && !wasOn)
                startCosts += now.At(limits.StartCost(hoursInState + Tolerance));

            hasSwitched |= now.IsOn != wasOn;
            hoursInState = hours + (now.IsOn == wasOn ? hoursInState : 0);
            wasOn = now.IsOn;
            lastPower = now.Power;
            lastStepHours = hours;
        }
        return startCosts;
    }

    private void StartScenario(UnitLimits limits, double firstStepHours)
    {
        lastPower = limits.InitialPower;
        wasOn = lastPower > 0;
        hoursInState = limits.InitialTime;
        lastStepHours = firstStepHours;
        hasSwitched = false;
    }

    private void CheckWithinStep(UnitStep now, UnitLimits limits, bool isOut)
    {
        bool isOn = now.IsOn;
        CheckAtMost("the rule that it is wholly on or off", Math.Abs(now.Cell(ResultColumns.On) - (isOn ? 1 : 0)), 0);
        CheckAtMost("its maximum power", now.Power, isOn ? now.At(limits.MaxPower) : 0);
        CheckAtMost("its minimum power", isOn ? now.At(limits.MinPower) : 0, now.Power);
        if (isOn && isOut)
            breaks("its outage");
        if (limits.MustRun && !isOn && !isOut)
            breaks("must_run");
    }

    private void CheckAgainstLastStep(UnitStep now, UnitLimits limits, bool isOut)
    {
        CheckAtMost("the count of its starts", Math.Abs(now.Cell(ResultColumns.Start) - (now.IsOn && !wasOn ? 1 : 0)), 0);
        CheckAtMost("the count of its stops", Math.Abs(now.Cell(ResultColumns.Stop) - (wasOn && !now.IsOn ? 1 : 0)), 0);
        if (now.IsOn && wasOn)
        {
            double hoursApart = (now.Hours + lastStepHours) / 2;
            CheckAtMost("its ramp up", now.Power - lastPower, now.At(limits.RampUp) * hoursApart);
            CheckAtMost("its ramp down", lastPower - now.Power, now.At(limits.RampDown) * hoursApart);
        }
        else if (now.IsOn)
        {
            CheckAtMost("its minimum time down", limits.MinDown, hoursInState);
            CheckAtMost("its start power", now.Power, limits.StartPower);
        }
        else if (wasOn)
        {
            // An outage overrides what the unit was held to from before the horizon.
            CheckAtMost("its minimum time up", limits.MinUp, !hasSwitched && isOut ? double.MaxValue : hoursInState);
            CheckAtMost("its stop power", now.StartsHorizon && isOut ? 0 : lastPower, limits.StopPower);
        }
    }

    private void CheckAtMost(string limit, double value, double max)
    {
        if (!(value <= max + Tolerance * (1 + Math.Abs(max))))
            breaks(limit);
    }

    /// <summary>A unit's results in one step.</summary>
    private readonly struct UnitStep(Sheet sheet, int unit, StageRecord record, int step)
    {
        public double Power => Cell(ResultColumns.Power);

        public bool IsOn => Cell(ResultColumns.On) > 0.5;

        public double Hours => sheet.Hours[step];

        public bool StartsHorizon => record.Stage == 0 && step == 0;

        public double Cell(string column) => record.Cells[sheet.Column(unit, column) * sheet.Hours.Length + step];

        public double At(Given data) => data[record.Draw, step];
    }

    /// <summary>A unit's attributes in one stage.</summary>
    private sealed class UnitLimits(Sheet sheet, int unit) : SwitchingTerms(sheet, unit)
    {
        public Given MinPower { get; } = sheet.Datum(unit, DataKeys.Commitment(DataKeys.MinPower));

        public Given MaxPower { get; } = sheet.Datum(unit, DataKeys.Commitment(DataKeys.MaxPower));

        public Given InService { get; } = sheet.InService(unit);

        public Given RampUp { get; } = Read(sheet, unit, DataKeys.RampUp, None);

        public Given RampDown { get; } = Read(sheet, unit, DataKeys.RampDown, None);

        public double StartPower { get; } = Read(sheet, unit, DataKeys.StartPower, None).First;

        public double StopPower { get; } = Read(sheet, unit, DataKeys.StopPower, None).First;

        public double InitialPower { get; } = Read(sheet, unit, DataKeys.InitialPower, 0).First;

        public bool MustRun { get; } = Read(sheet, unit, DataKeys.MustRun, 0).First > 0;
    }
}
