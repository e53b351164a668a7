using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Commitment;

/// <summary>Two random units over five steps, as a case and as a search of every schedule that shares no formulation with it.</summary>
internal sealed class TinyFleet
{
    private const int Steps = 5;
    private const double Shed = 400, Dump = -20;

    private readonly Machine[] units;
    private readonly int[] loads;
    private readonly double hours;
    private readonly int reserve;
    private readonly bool rampsLimitReserve, isOneStage;

    public TinyFleet(int seed)
    {
        var random = new Random(seed);
        int Between(int least, int most) => random.Next(least, most + 1);
        int? Maybe(int least, int most) => random.Next(3) == 0 ? null : Between(least, most);
        (hours, reserve, rampsLimitReserve, isOneStage) = (seed % 3 == 0 ? 0.5 : 1, Between(0, 1) * Between(5, 25), seed % 2 == 0, seed % 4 < 2);
        loads = [.. Enumerable.Range(0, Steps).Select(_ => Between(0, 130))];
        units = [.. Enumerable.Range(0, 2).Select(_ => Between(5, 30)).Select(least => new Machine(least, least + Between(10, 60), Between(10, 40), Between(0, 300), Between(0, 500), Between(0, 100))
        {
            MinUp = Between(0, 6) / 2.0,
            MinDown = Between(0, 6) / 2.0,
            RampUp = Maybe(10, 50),
            RampDown = Maybe(20, 60),
            StartPower = least + Maybe(0, 30),
            StopPower = least + Maybe(0, 30),
            Initial = Between(0, 1) * (least + Between(-4, 12)),
            InitialTime = Maybe(1, 6) / 2.0,
            Tier = least + Maybe(-3, 25),
            ColdAfter = Maybe(1, 7) / 2.0,
        })];
    }

    public string Text => $$"""
        param form = "tight"
        horizon { {{(isOneStage ? $"stages = 1; step = {Steps * hours} h; resolution = {hours} h" : $"stages = {Steps}; step = {hours} h")}} }
        area Grid { load = {{(isOneStage && hours == 1 ? "hourly(" : "(")}}[{{string.Join(", ", Loads)}}] MW); reserve = {{reserve}} MW; deficit { cost = {{Shed}} $/MWh } }
        market Dump { price = {{Dump}} $/MWh }
        thermal Spare { power <= 20 MW; cost = 150 $/MWh }
        {{string.Join('\n', units.Select((unit, g) => unit.Text(g)))}}
        study day: commitment { gap = 0 %; formulation = form; ramp_limits_reserve = {{(rampsLimitReserve ? "true" : "false")}} }
        """;

    /// <summary>A list has one value per stage, so one stage of half hours has one load.</summary>
    private int[] Loads => isOneStage && hours < 1 ? loads[..1] : loads;

    /// <summary>Infinite if no schedule is feasible.</summary>
    public double LeastCost() => (from a in Schedules(units[0]) from b in Schedules(units[1]) select a.Cost + b.Cost + Dispatch([a.On, b.On])).Append(double.PositiveInfinity).Min();

    /// <summary>Those that keep the minimum times, with the costs that do not depend on output.</summary>
    private IEnumerable<(bool[] On, double Cost)> Schedules(Machine unit)
    {
        for (int bits = 0; bits < 1 << Steps; bits++)
        {
            bool[] on = [.. Enumerable.Range(0, Steps).Select(t => (bits >> t & 1) == 1)];
            var (was, since, cost) = (unit.Initial > 0, unit.InitialTime ?? 1e9, 0.0);
            foreach (bool now in on)
            {
                if (now != was)
                    cost += since < (was ? unit.MinUp : unit.MinDown) ? double.PositiveInfinity : was ? unit.StopCost : unit.StartCost + (since >= unit.ColdAfter ? 250 : 0);
                (cost, since, was) = (cost + (now ? unit.NoLoad * hours : 0), (now == was ? since : 0) + hours, now);
            }
            if (double.IsFinite(cost) && (on[0] || !(unit.Initial > unit.StopPower)))
                yield return (on, cost);
        }
    }

    private double Dispatch(bool[][] on)
    {
        var lp = new LinearProgram();
        void Row(double least, double most, params (int Column, double Value)[] entries)
        {
            lp.AddRow(least, most);
            Array.ForEach(entries, entry => lp.AddEntry(entry.Column, entry.Value));
        }

        const double Endless = double.PositiveInfinity;
        int[] before = Array.ConvertAll(units, unit => lp.AddColumn(0, unit.Initial, unit.Initial));
        for (int t = 0; t < Steps; t++)
        {
            int[] power = new int[2], spare = new int[2];
            foreach (var (g, unit) in units.Index())
            {
                bool runs = on[g][t], ran = t == 0 ? unit.Initial > 0 : on[g][t - 1];
                double limited = rampsLimitReserve ? 1 : 0;
                (power[g], spare[g]) = (lp.AddColumn(unit.Cost * hours, runs ? unit.Least : 0, Endless), lp.AddColumn(0, 0, Endless));
                Row(0, runs ? unit.Most : 0, (power[g], 1), (spare[g], 1));
                Row(-unit.Tier ?? -Endless, Endless, (lp.AddColumn(15 * hours, 0, Endless), 1), (power[g], -1));
                Row(-Endless, Math.Min((runs && !ran ? unit.StartPower : null) ?? Endless, (t + 1 < Steps && !on[g][t + 1] ? unit.StopPower : null) ?? Endless), (power[g], 1), (spare[g], limited));
                Row(-Endless, (runs && ran ? unit.RampUp * hours : null) ?? Endless, (power[g], 1), (spare[g], limited), (before[g], -1));
                Row(-Endless, (runs && ran ? unit.RampDown * hours : null) ?? Endless, (power[g], -1), (before[g], 1));
            }
            int load = Loads[t % Loads.Length], steady = lp.AddColumn(150 * hours, 0, 20);
            Row(load, load, (power[0], 1), (power[1], 1), (steady, 1), (lp.AddColumn(Shed * hours, 0, load), 1), (lp.AddColumn(-Dump * hours, 0, Endless), -1));
            Row(reserve - 20, Endless, (spare[0], 1), (spare[1], 1), (steady, -1));
            before = power;
        }
        return Highs.Solve(lp) is { Status: LpStatus.Optimal } solution ? solution.Objective : Endless;
    }

    private sealed record Machine(int Least, int Most, int Cost, int NoLoad, int StartCost, int StopCost)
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

        public string Text(int g) => $$"""
            thermal G{{g}} {
              power in {{Least}} .. {{Most}} MW; cost = {{Cost}} $/MWh; {{(Tier is null ? "" : $"tier {{ above = {Tier} MW; cost = {Cost + 15} $/MWh }}")}}
              commitment {
                no_load_cost = {{NoLoad}} $/h; start_cost = {{StartCost}} $; stop_cost = {{StopCost}} $; min_up = {{MinUp}} h; min_down = {{MinDown}} h; initial_power = {{Initial}} MW
                {{Set("ramp_up", RampUp, "MW/h")}}{{Set("ramp_down", RampDown, "MW/h")}}{{Set("start_power", StartPower, "MW")}}{{Set("stop_power", StopPower, "MW")}}{{Set("initial_time", InitialTime, "h")}}
                {{(ColdAfter is null ? "" : $"cold_start {{ off_for = {ColdAfter} h; cost = {StartCost + 250} $ }}")}}
              }
            }
            """;

        private static string Set(string name, double? value, string unit) => value is null ? "" : $"{name} = {value} {unit}; ";
    }
}
