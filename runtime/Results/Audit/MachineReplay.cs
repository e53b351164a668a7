using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// Follows like hydro machines through a schedule, which gives only their counts. It deals each start and stop to the machine that is
/// most free to make it, and holds that machine to its minimum time.
/// </summary>
/// <param name="breaks">Is told of each limit that the machines break.</param>
internal sealed class MachineReplay(int part, Action<string> breaks) : IScheduleReplay
{
    private const double Tolerance = 1e-5;

    private Machine[] machines = [];

    public double Follow(Sheet sheet, StageRecord record)
    {
        // A group without times or costs has no starts and stops, nor has any under load blocks.
        bool isSwitched = sheet.Data.Parts[part].Data.ContainsKey(DataKeys.Commitment(MachineKeys.InitialOn));
        SwitchingTerms? terms = isSwitched ? new SwitchingTerms(sheet, part) : null;
        if (record.Stage == 0 && terms is not null)
            StartScenario(sheet, terms);

        double startCosts = 0;
        foreach (var (step, hours) in sheet.Hours.Index())
        {
            int CountIn(string column) => AsCount(record.Cells[sheet.Column(part, column) * sheet.Hours.Length + step]);

            int running = CountIn(ResultColumns.On);
            if (terms is null)
                continue;
            int change = running - machines.Count(machine => machine.IsOn);
            if (CountIn(ResultColumns.Start) != Math.Max(0, change))
                breaks("the count of its starts");
            if (CountIn(ResultColumns.Stop) != Math.Max(0, -change))
                breaks("the count of its stops");

            for (int k = 0; k < change; k++)
                startCosts += StartOne(terms)[record.Draw, step];
            for (int k = 0; k < -change; k++)
                StopOne(terms, keptOn: Stated(sheet, MachineKeys.KeptOn)[record.Draw, step]);
            foreach (Machine machine in machines)
                machine.HoursInState += hours;
        }
        return startCosts;
    }

    private Given Stated(Sheet sheet, string key) => sheet.Datum(part, DataKeys.Commitment(key));

    private void StartScenario(Sheet sheet, SwitchingTerms terms)
    {
        double initiallyOn = Stated(sheet, MachineKeys.InitialOn).First;
        IEnumerable<int> all = Enumerable.Range(0, (int)Stated(sheet, MachineKeys.Count).First);
        machines = [.. all.Select(k => new Machine { IsOn = k < initiallyOn, HoursInState = terms.InitialTime })];
    }

    private int AsCount(double value)
    {
        if (!(Math.Abs(value - Math.Round(value)) <= Tolerance))
            breaks("the rule that each machine is wholly on or off");
        return (int)Math.Round(value);
    }

    /// <summary>Returns the cost of the start.</summary>
    private Given StartOne(SwitchingTerms terms)
    {
        if (LongestIn(isOn: false) is not { } machine)
            return 0;
        double hoursOff = machine.HoursInState + Tolerance;
        if (hoursOff < terms.MinDown)
            breaks("its minimum time down");
        machine.Switch();
        return terms.StartCost(hoursOff);
    }

    /// <param name="keptOn">How many of the machines that ran before the horizon no outage has stopped. The others are free.</param>
    private void StopOne(SwitchingTerms terms, double keptOn)
    {
        if (LongestIn(isOn: true) is not { } machine)
            return;
        bool isFreedByOutage = machines.Count(other => other.IsOn && !other.HasSwitched) > keptOn + Tolerance;
        if (machine.HoursInState + Tolerance < terms.MinUp && !isFreedByOutage)
            breaks("its minimum time up");
        machine.Switch();
    }

    /// <summary>The machine that has been on, or off, the longest; null if none is.</summary>
    private Machine? LongestIn(bool isOn)
    {
        Machine? longest = machines.Where(machine => machine.IsOn == isOn).MaxBy(machine => (machine.HoursInState, !machine.HasSwitched));
        if (longest is null)
            breaks("its count of machines");
        return longest;
    }

    private sealed class Machine
    {
        public bool IsOn { get; set; }

        /// <summary>How long it has been on, or off.</summary>
        public double HoursInState { get; set; }

        public bool HasSwitched { get; private set; }

        public void Switch()
        {
            IsOn = !IsOn;
            HoursInState = 0;
            HasSwitched = true;
        }
    }
}
