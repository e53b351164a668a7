namespace HydroDsl.Tests.Commitment;

/// <summary>
/// A random plant with two groups of machines that sells at given prices, as a case and as a search of every schedule of every single
/// machine. Its water has a price and no end, so the best flows of a step follow from the machines that run in it.
/// </summary>
internal sealed class TinyPlant
{
    private const int Steps = 6;
    private const double WaterCost = 30;
    private const double Head = 100;
    private const double ColdExtra = 700;
    private const double Infinity = double.PositiveInfinity;

    private readonly Group[] groups;
    private readonly int[] prices;
    private readonly double[] availability;
    private readonly int stagesInService;
    private readonly bool hasEfficiencies;
    private readonly bool isOneStage;

    public TinyPlant(int seed)
    {
        var random = new Random(seed);
        int Between(int min, int max) => random.Next(min, max + 1);
        bool hasInitialTime = seed % 3 != 0;
        hasEfficiencies = seed % 2 == 1;
        isOneStage = seed % 4 == 2;
        Group RandomGroup(int count, int width, double efficiency)
        {
            int min = 10 * Between(width == 0 ? 1 : 0, 5);
            return new Group(count, min, min + width, hasEfficiencies ? efficiency : null)
            {
                StartCost = 500 * Between(0, 3),
                StopCost = 200 * Between(0, 1),
                NoLoad = Between(1, 300),
                MinUp = Between(1, 7) / 2.0,
                MinDown = Between(1, 7) / 2.0,
                InitiallyOn = Between(0, count),
                InitialTime = hasInitialTime ? Between(1, 4) / 2.0 : null,
                ColdAfter = seed % 5 == 4 ? Between(2, 4) : null,
            };
        }

        // With one flow in the second group, the power of each set of machines is a line, which its form holds exactly.
        groups = [RandomGroup(Between(2, 3), Between(20, 60), 0.9), RandomGroup(Between(1, 2), hasEfficiencies ? 0 : 30, 0.7)];
        prices = [.. Enumerable.Range(0, Steps).Select(_ => Between(0, 1) == 0 ? Between(-30, 35) : Between(40, 120))];
        double[] shares = hasInitialTime ? [0, 1, 1, 1, 1, 1, 1, 1] : [0, 0.4, 0.7, 1, 1, 1];
        availability = [.. prices.Select(_ => shares[random.Next(shares.Length)])];
        stagesInService = isOneStage ? Steps : Between(Steps - 1, Steps);
    }

    public string Text =>
        $$"""
            horizon { {{(isOneStage ? $"stages = 1; step = {Steps} h; resolution = 1 h" : $"stages = {Steps}; step = 1 h")}} }
            area Grid {}
            market Pool { price = {{ByStep(prices.Select(price => (double)price), "$/MWh")}} }
            hydro Lake {
              storage <= 1000 hm3; initial = 50 %; final >= 0; turbine_cost = {{WaterCost}} $ / 3600 m3
              {{(hasEfficiencies ? $"forebay = {Head} m; tailrace = 0 m" : "productivity = 1 MW/(m3/s)")}}
              availability = {{ByStep(availability.Select(share => 100 * share), "%")}}
              {{(isOneStage ? "" : $"in_service = 1 .. {stagesInService}")}}
              {{string.Join('\n', groups.Select((group, g) => group.Text(g)))}}
            }
            study day: commitment { gap = 0 % }
            study relaxed: dispatch {}
            study nested: ddp {}
            """;

    /// <summary>By dynamic programming over the state of each machine. Infinite if no schedule is feasible.</summary>
    public double LeastCost()
    {
        Machine[] initial = [.. groups.SelectMany(group => Enumerable.Range(0, group.Count).Select(k => group.Initial(k)))];
        List<(Machine[] Machines, double Cost)> states = [(initial, 0)];
        for (int t = 0; t < Steps; t++)
        {
            var next = states.SelectMany(state => Enumerable.Range(0, 1 << initial.Length).Select(bits => Advance(state, bits, t)));
            var feasible = next.Where(state => double.IsFinite(state.Cost));
            states =
            [
                .. feasible.GroupBy(state => string.Concat(state.Machines.Select(m => m.Key))).Select(same => same.MinBy(s => s.Cost)),
            ];
        }
        return states.Select(state => state.Cost).DefaultIfEmpty(Infinity).Min();
    }

    private string ByStep(IEnumerable<double> values, string unit) =>
        $"{(isOneStage ? "hourly" : "")}([{string.Join(", ", values)}] {unit})";

    /// <param name="bits">Which machines run in the step.</param>
    private (Machine[] Machines, double Cost) Advance((Machine[] Machines, double Cost) state, int bits, int t)
    {
        double maxFlow = t < stagesInService ? availability[t] * groups.Sum(group => group.Count * group.MaxFlow) : 0;
        double cost = state.Cost;
        var machines = new Machine[state.Machines.Length];
        foreach (var (k, machine) in state.Machines.Index())
        {
            bool isOn = (bits >> k & 1) == 1;
            bool switches = isOn != machine.IsOn;
            if (switches)
                cost += machine.SwitchCost(isOutage: maxFlow == 0);
            machines[k] = switches
                ? new Machine(machine.Group, isOn, Hours: 1, HasSwitched: true)
                : machine with
                {
                    Hours = machine.Hours + 1,
                };
        }
        Group[] running = [.. machines.Where(machine => machine.IsOn).Select(machine => machine.Group)];
        return (machines, cost + CostOfRunning(running, prices[t], maxFlow));
    }

    private static double CostOfRunning(Group[] running, double price, double maxFlow)
    {
        double NetCost(Group machine) => WaterCost - price * machine.Productivity;

        double room = maxFlow - running.Sum(machine => machine.MinFlow);
        if (room < -1e-9 || (maxFlow == 0 && running.Length > 0))
            return Infinity;
        double cost = running.Sum(machine => machine.NoLoad + machine.MinFlow * NetCost(machine));
        foreach (Group machine in running.Where(machine => NetCost(machine) < 0).OrderBy(NetCost))
        {
            double extra = Math.Min(room, machine.MaxFlow - machine.MinFlow);
            cost += extra * NetCost(machine);
            room -= extra;
        }
        return cost;
    }

    /// <param name="Hours">How long it has been on, or off.</param>
    private sealed record Machine(Group Group, bool IsOn, double Hours, bool HasSwitched)
    {
        public string Key => $"{IsOn} {Math.Min(Hours, 4)} {HasSwitched};";

        /// <summary>Infinite if the switch comes too soon. An outage ends only a minimum time from before the horizon.</summary>
        public double SwitchCost(bool isOutage)
        {
            if (IsOn)
                return Hours >= Group.MinUp || (isOutage && !HasSwitched) ? Group.StopCost : Infinity;
            if (Hours < Group.MinDown)
                return Infinity;
            return Hours >= Group.ColdAfter ? Group.StartCost + ColdExtra : Group.StartCost;
        }
    }

    private sealed record Group(int Count, int MinFlow, int MaxFlow, double? Efficiency)
    {
        public int StartCost { get; init; }

        public int StopCost { get; init; }

        public int NoLoad { get; init; }

        public double MinUp { get; init; }

        public double MinDown { get; init; }

        public int InitiallyOn { get; init; }

        public double? InitialTime { get; init; }

        public int? ColdAfter { get; init; }

        public double Productivity => 9.81e-3 * Head * Efficiency ?? 1;

        public string Text(int g) =>
            $$"""
                units G{{g}} {
                  count = {{Count}}; turbine in {{MinFlow}} .. {{MaxFlow}} m3/s; initial_on = {{InitiallyOn}}
                  start_cost = {{StartCost}} $; stop_cost = {{StopCost}} $; no_load_cost = {{NoLoad}} $/h
                  min_up = {{MinUp}} h; min_down = {{MinDown}} h
                  {{(Efficiency is null ? "" : $"efficiency = {100 * Efficiency} %")}}
                  {{(InitialTime is null ? "" : $"initial_time = {InitialTime} h")}}
                  {{(ColdAfter is null ? "" : $"cold_start {{ off_for = {ColdAfter} h; cost = {StartCost + ColdExtra} $ }}")}}
                }
                """;

        public Machine Initial(int place) => new(this, place < InitiallyOn, InitialTime ?? 1e9, HasSwitched: false);
    }
}
