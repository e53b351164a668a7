using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Commitment;

/// <summary>Two random units over five steps, as a case and as a search of every schedule that shares no formulation with it.</summary>
internal sealed class TinyFleet
{
    private const int Steps = 5;
    private const double DeficitCost = 400;
    private const double DumpPrice = -20;
    private const double Infinity = double.PositiveInfinity;

    private readonly Machine[] units;
    private readonly int[] loads;
    private readonly double hours;
    private readonly int reserve;
    private readonly bool rampsLimitReserve;
    private readonly bool isOneStage;

    public TinyFleet(int seed)
    {
        var random = new Random(seed);
        int Between(int min, int max) => random.Next(min, max + 1);
        int? Maybe(int min, int max) => random.Next(3) == 0 ? null : Between(min, max);
        Machine RandomUnit()
        {
            int min = Between(5, 30);
            return new Machine(min, min + Between(10, 60), Between(10, 40), Between(0, 300), Between(0, 500), Between(0, 100))
            {
                MinUp = Between(0, 6) / 2.0,
                MinDown = Between(0, 6) / 2.0,
                RampUp = Maybe(10, 50),
                RampDown = Maybe(20, 60),
                StartPower = min + Maybe(0, 30),
                StopPower = min + Maybe(0, 30),
                Initial = Between(0, 1) * (min + Between(-4, 12)),
                InitialTime = Maybe(1, 6) / 2.0,
                Tier = min + Maybe(-3, 25),
                ColdAfter = Maybe(1, 7) / 2.0,
            };
        }

        hours = seed % 3 == 0 ? 0.5 : 1;
        reserve = Between(0, 1) * Between(5, 25);
        rampsLimitReserve = seed % 2 == 0;
        isOneStage = seed % 4 < 2;
        loads = [.. Enumerable.Range(0, Steps).Select(_ => Between(0, 130))];
        units = [RandomUnit(), RandomUnit()];
    }

    public string Text =>
        $$"""
            param form = "tight"
            horizon { {{Horizon}} }
            area Grid { load = {{LoadText}}; reserve = {{reserve}} MW; deficit { cost = {{DeficitCost}} $/MWh } }
            market Dump { price = {{DumpPrice}} $/MWh }
            thermal Spare { power <= 20 MW; cost = 150 $/MWh }
            {{string.Join('\n', units.Select((unit, g) => unit.Text(g)))}}
            study day: commitment { gap = 0 %; formulation = form; ramp_limits_reserve = {{(rampsLimitReserve ? "true" : "false")}} }
            """;

    private string Horizon =>
        isOneStage ? $"stages = 1; step = {Steps * hours} h; resolution = {hours} h" : $"stages = {Steps}; step = {hours} h";

    private string LoadText => (isOneStage && hours == 1 ? "hourly" : "") + $"([{string.Join(", ", Loads)}] MW)";

    /// <summary>A list has one value per stage, so one stage of half hours has one load.</summary>
    private int[] Loads => isOneStage && hours < 1 ? loads[..1] : loads;

    /// <summary>Infinite if no schedule is feasible.</summary>
    public double LeastCost()
    {
        double least = Infinity;
        foreach (var first in Schedules(units[0]))
        {
            foreach (var second in Schedules(units[1]))
                least = Math.Min(least, first.Cost + second.Cost + Dispatch([first.On, second.On]));
        }
        return least;
    }

    /// <summary>Those that keep the minimum times, with the costs that do not depend on output.</summary>
    private IEnumerable<(bool[] On, double Cost)> Schedules(Machine unit)
    {
        for (int bits = 0; bits < 1 << Steps; bits++)
        {
            bool[] on = [.. Enumerable.Range(0, Steps).Select(t => (bits >> t & 1) == 1)];
            bool wasOn = unit.Initial > 0;
            double hoursSinceSwitch = unit.InitialTime ?? 1e9;
            double cost = 0;
            foreach (bool isOn in on)
            {
                if (isOn != wasOn)
                {
                    cost += unit.SwitchCost(wasOn, hoursSinceSwitch);
                    hoursSinceSwitch = 0;
                }
                if (isOn)
                    cost += unit.NoLoad * hours;
                hoursSinceSwitch += hours;
                wasOn = isOn;
            }
            bool stopsFromTooHigh = !on[0] && unit.Initial > unit.StopPower;
            if (double.IsFinite(cost) && !stopsFromTooHigh)
                yield return (on, cost);
        }
    }

    private double Dispatch(bool[][] on)
    {
        var lp = new LinearProgram();
        void Row(double lower, double upper, params (int Column, double Value)[] entries)
        {
            lp.AddRow(lower, upper);
            Array.ForEach(entries, entry => lp.AddEntry(entry.Column, entry.Value));
        }

        double reserveInRamps = rampsLimitReserve ? 1 : 0;
        int[] before = Array.ConvertAll(units, unit => lp.AddColumn(0, unit.Initial, unit.Initial));
        for (int t = 0; t < Steps; t++)
        {
            var power = new int[2];
            var spare = new int[2];
            foreach (var (g, unit) in units.Index())
            {
                bool runs = on[g][t];
                bool ran = t == 0 ? unit.Initial > 0 : on[g][t - 1];
                bool isOffNext = t + 1 < Steps && !on[g][t + 1];
                power[g] = lp.AddColumn(unit.Cost * hours, runs ? unit.MinPower : 0, Infinity);
                spare[g] = lp.AddColumn(0, 0, Infinity);
                int aboveTier = lp.AddColumn(15 * hours, 0, Infinity);
                Row(0, runs ? unit.MaxPower : 0, (power[g], 1), (spare[g], 1));
                Row(-unit.Tier ?? -Infinity, Infinity, (aboveTier, 1), (power[g], -1));

                double switchLimit = Math.Min(LimitIf(runs && !ran, unit.StartPower), LimitIf(isOffNext, unit.StopPower));
                Row(-Infinity, switchLimit, (power[g], 1), (spare[g], reserveInRamps));
                Row(-Infinity, LimitIf(runs && ran, unit.RampUp * hours), (power[g], 1), (spare[g], reserveInRamps), (before[g], -1));
                Row(-Infinity, LimitIf(runs && ran, unit.RampDown * hours), (power[g], -1), (before[g], 1));
            }
            int load = Loads[t % Loads.Length];
            int steady = lp.AddColumn(150 * hours, 0, 20);
            int deficit = lp.AddColumn(DeficitCost * hours, 0, load);
            int dumped = lp.AddColumn(-DumpPrice * hours, 0, Infinity);
            Row(load, load, (power[0], 1), (power[1], 1), (steady, 1), (deficit, 1), (dumped, -1));
            Row(reserve - 20, Infinity, (spare[0], 1), (spare[1], 1), (steady, -1));
            before = power;
        }
        return Highs.Solve(lp) is { Status: LpStatus.Optimal } solution ? solution.Objective : Infinity;
    }

    private static double LimitIf(bool applies, double? limit) => applies && limit is not null ? limit.Value : Infinity;

    private sealed record Machine(int MinPower, int MaxPower, int Cost, int NoLoad, int StartCost, int StopCost)
    {
        public double MinUp { get; init; }

        public double MinDown { get; init; }

        public double? RampUp { get; init; }

        public double? RampDown { get; init; }

        public double? StartPower { get; init; }

        public double? StopPower { get; init; }

        public double Initial { get; init; }

        public double? InitialTime { get; init; }

        /// <summary>Output above it costs 15 more.</summary>
        public double? Tier { get; init; }

        /// <summary>A start after this long off costs 250 more.</summary>
        public double? ColdAfter { get; init; }

        private string TierText => Tier is null ? "" : $"tier {{ above = {Tier} MW; cost = {Cost + 15} $/MWh }}";

        /// <summary>Infinite if the switch comes too soon after the last.</summary>
        public double SwitchCost(bool wasOn, double hoursSinceSwitch)
        {
            if (hoursSinceSwitch < (wasOn ? MinUp : MinDown))
                return Infinity;
            if (wasOn)
                return StopCost;
            return hoursSinceSwitch >= ColdAfter ? StartCost + 250 : StartCost;
        }

        public string Text(int g) =>
            $$"""
                thermal G{{g}} {
                  power in {{MinPower}} .. {{MaxPower}} MW; cost = {{Cost}} $/MWh; {{TierText}}
                  commitment {
                    no_load_cost = {{NoLoad}} $/h; start_cost = {{StartCost}} $; stop_cost = {{StopCost}} $
                    min_up = {{MinUp}} h; min_down = {{MinDown}} h; initial_power = {{Initial}} MW
                    {{Set("ramp_up", RampUp, "MW/h")}}{{Set("ramp_down", RampDown, "MW/h")}}{{Set("initial_time", InitialTime, "h")}}
                    {{Set("start_power", StartPower, "MW")}}{{Set("stop_power", StopPower, "MW")}}
                    {{(ColdAfter is null ? "" : $"cold_start {{ off_for = {ColdAfter} h; cost = {StartCost + 250} $ }}")}}
                  }
                }
                """;

        private static string Set(string name, double? value, string unit) => value is null ? "" : $"{name} = {value} {unit}; ";
    }
}
