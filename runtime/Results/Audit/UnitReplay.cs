using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Follows one thermal unit through a schedule, and holds it to the case's own numbers.</summary>
/// <param name="breaks">Is told of each limit that the unit breaks.</param>
internal sealed class UnitReplay(int unit, Action<string> breaks)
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

    /// <summary>Returns the cost of its starts in the stage.</summary>
    public double Follow(Sheet sheet, StageRecord record)
    {
        var limits = new UnitLimits(sheet, unit);
        if (record.Stage == 0)
        {
            lastPower = limits.InitialPower;
            wasOn = lastPower > 0;
            hoursInState = limits.InitialTime;
            lastStepHours = sheet.Hours[0];
            hasSwitched = false;
        }

        double startCosts = 0;
        foreach (var (step, hours) in sheet.Hours.Index())
        {
            double Cell(string column) => record.Cells[sheet.Column(unit, column) * sheet.Hours.Length + step];
            double At(Given data) => data[record.Draw, step];

            double power = Cell(ResultColumns.Power);
            bool isOn = Cell(ResultColumns.On) > 0.5;
            bool isOut = At(limits.InService) == 0 || At(limits.MaxPower) < At(limits.MinPower) - Tolerance;
            CheckAtMost("the rule that it is wholly on or off", Math.Abs(Cell(ResultColumns.On) - (isOn ? 1 : 0)), 0);
            CheckAtMost("the count of its starts", Math.Abs(Cell(ResultColumns.Start) - (isOn && !wasOn ? 1 : 0)), 0);
            CheckAtMost("the count of its stops", Math.Abs(Cell(ResultColumns.Stop) - (wasOn && !isOn ? 1 : 0)), 0);
            CheckAtMost("its maximum power", power, isOn ? At(limits.MaxPower) : 0);
            CheckAtMost("its minimum power", isOn ? At(limits.MinPower) : 0, power);
            CheckAtMost("its outage", isOn && isOut ? 1 : 0, 0);
            CheckAtMost("must_run", limits.MustRun && !isOn && !isOut ? 1 : 0, 0);

            double hoursApart = (hours + lastStepHours) / 2;
            if (isOn && wasOn)
            {
                CheckAtMost("its ramp up", power - lastPower, At(limits.RampUp) * hoursApart);
                CheckAtMost("its ramp down", lastPower - power, At(limits.RampDown) * hoursApart);
            }
            else if (isOn)
            {
                CheckAtMost("its minimum time down", limits.MinDown, hoursInState);
                CheckAtMost("its start power", power, limits.StartPower);
                startCosts += At(limits.StartCost(hoursInState + Tolerance));
            }
            else if (wasOn)
            {
                // An outage overrides what the unit was held to from before the horizon.
                bool isFirstStep = record.Stage == 0 && step == 0;
                CheckAtMost("its minimum time up", limits.MinUp, !hasSwitched && isOut ? double.MaxValue : hoursInState);
                CheckAtMost("its stop power", isFirstStep && isOut ? 0 : lastPower, limits.StopPower);
            }

            hasSwitched |= isOn != wasOn;
            hoursInState = hours + (isOn == wasOn ? hoursInState : 0);
            wasOn = isOn;
            lastPower = power;
            lastStepHours = hours;
        }
        return startCosts;
    }

    private void CheckAtMost(string limit, double value, double max)
    {
        if (!(value <= max + Tolerance * (1 + Math.Abs(max))))
            breaks(limit);
    }

    /// <summary>A unit's attributes in one stage.</summary>
    private sealed class UnitLimits(Sheet sheet, int unit)
    {
        private const double None = double.PositiveInfinity;

        public Given MinPower { get; } = sheet.Datum(unit, DataKeys.Commitment(DataKeys.MinPower));

        public Given MaxPower { get; } = sheet.Datum(unit, DataKeys.Commitment(DataKeys.MaxPower));

        public Given InService { get; } = sheet.InService(unit);

        public Given RampUp { get; } = Read(sheet, unit, DataKeys.RampUp, None);

        public Given RampDown { get; } = Read(sheet, unit, DataKeys.RampDown, None);

        public double MinUp { get; } = Read(sheet, unit, DataKeys.MinUp, 0).First;

        public double MinDown { get; } = Read(sheet, unit, DataKeys.MinDown, 0).First;

        public double StartPower { get; } = Read(sheet, unit, DataKeys.StartPower, None).First;

        public double StopPower { get; } = Read(sheet, unit, DataKeys.StopPower, None).First;

        public double InitialPower { get; } = Read(sheet, unit, DataKeys.InitialPower, 0).First;

        public double InitialTime { get; } = Read(sheet, unit, DataKeys.InitialTime, None).First;

        public bool MustRun { get; } = Read(sheet, unit, DataKeys.MustRun, 0).First > 0;

        public Given StartCost(double hoursOff) =>
            sheet.Data.Parts[unit].Stated?.ColdStarts?.LastOrDefault(cold => cold.Threshold <= hoursOff) is { } coldest
                ? sheet.Of(coldest.Cost)
                : sheet.Attribute(unit, DataKeys.StartCost);

        private static Given Read(Sheet sheet, int unit, string attribute, double otherwise)
        {
            string key = DataKeys.Commitment(attribute);
            PartData part = sheet.Data.Parts[unit];
            bool isSet = part.Data.ContainsKey(key) || part.Stated?.Attributes.ContainsKey(attribute) == true;
            return isSet ? sheet.Datum(unit, key) : otherwise;
        }
    }
}
