namespace HydroDsl.Tests.Studies;

/// <summary>Writes small random cases, with a study of each method on the same scenarios.</summary>
internal sealed class RandomSystem(int seed)
{
    private readonly Random random = new(seed);
    private readonly List<string> lines = [];
    private readonly List<(string Name, string Unit, string Price)> reservoirs = [];
    private int stages;
    private bool hasMarket;

    public static string Write(int seed, string scenarios, bool withRisk) => new RandomSystem(seed).Write(scenarios, withRisk);

    private void Line(string line) => lines.Add(line);

    private int Between(int min, int max) => random.Next(min, max + 1);

    private bool Chance(double p) => random.NextDouble() < p;

    private string List(int count, int min, int max) => $"[{string.Join(", ", Enumerable.Range(0, count).Select(_ => Between(min, max)))}]";

    /// <summary>The text is made, and its numbers are drawn, only if it is chosen.</summary>
    private string Maybe(double p, Func<string> text) => Chance(p) ? text() : "";

    private string Write(string scenarios, bool withRisk)
    {
        stages = Between(2, 4);
        bool hasBlocks = Chance(0.5);
        WriteHorizon(hasBlocks);
        string[] areas = Chance(0.5) ? ["A"] : ["A", "B"];
        foreach (string area in areas)
        {
            WriteArea(area, hasBlocks);
            WriteReservoirs(area);
        }
        if (areas.Length == 2)
            Line($"link AB {{ from = A; to = B; flow in -{Between(0, 40)} .. {Between(5, 40)} MW; cost = {Between(0, 3)} $/MWh }}");
        hasMarket = Chance(0.5);
        if (hasMarket)
        {
            string prices = List(stages, 10, 120);
            string limit = Maybe(0.7, () => $"sale <= {Between(10, 60)} MW");
            Line($"market Pool {{ at = A; price = {prices} $/MWh; {limit} }}");
        }
        Line("renewable Wind { at = A; available = 10 MW }");
        WriteScenarios(scenarios);
        WriteStudies(withRisk ? Risk() : "");
        return string.Join('\n', lines);
    }

    private void WriteHorizon(bool hasBlocks)
    {
        int hours = Between(50, 300);
        string discount = Chance(0.5) ? "1" : $"{List(stages, 80, 99)} %";
        Line($"horizon {{ stages = {stages}; step = {hours} h; discount_factor = {discount}");
        Line(hasBlocks ? "block Peak { share = 30 % }; block Base { share = 70 % } }" : "}");
    }

    private void WriteArea(string area, bool hasBlocks)
    {
        const string Deficit = "deficit { depth = 20 %; cost = 400 $/MWh }; deficit { cost = 900 $/MWh }";
        string shape = hasBlocks ? " * by_block([1.3, 0.8])" : "";
        Line($"area {area} {{ load = {List(stages, 40, 120)} MW{shape}; {Deficit} }}");
        for (int k = Between(1, 3); k > 0; k--)
        {
            string power = $"power in {Between(0, 3)} .. {Between(10, 40)} MW";
            Line($"thermal T{area}{k} {{ at = {area}; {power}; cost = {Between(10, 200)} $/MWh }}");
        }
    }

    private void WriteReservoirs(string area)
    {
        // A hard final bound below the initial storage is always within reach, but a greedy policy misses it.
        string ending = Between(0, 3) switch
        {
            0 => "final >= 30 %",
            1 => "final >= 70 % penalty 30000 $/hm3",
            2 => "final_value = 9000 $/hm3",
            _ => "",
        };
        string storage = $"storage in 5 .. {Between(30, 120)} hm3; initial = {Between(40, 100)} %";
        Line($"hydro U{area} {{ at = {area}; {storage}; inflow = 20 m3/s; turbine <= {Between(30, 90)} m3/s");
        string productivity = $"productivity = 0.{Between(4, 9)} MW/(m3/s)";
        string outflow = Chance(0.4) ? "outflow >= 25 m3/s penalty 50000 $/hm3" : "";
        string balance = Chance(0.2) ? "balance = step" : "";
        Line($"{productivity}; {ending}; {outflow}; {balance} }}");
        reservoirs.Add(($"U{area}", "m3/s", "1e6 $/hm3"));

        if (Chance(0.5))
        {
            Line($"hydro L{area} {{ at = {area}; turbine <= {Between(30, 90)} m3/s; productivity = 0.3 MW/(m3/s) }}");
            Line($"cascade R{area} {{ U{area} -> L{area} }}");
            return;
        }
        string energy = $"storage <= {Between(2, 9)} GWh; initial = 50 %";
        Line($"energy_reservoir E{area} {{ at = {area}; {energy}; power <= 40 MW; spill_cost = 0.01 $/MWh }}");
        reservoirs.Add(($"E{area}", "MW", "2000 $/MWh"));
    }

    private void WriteScenarios(string sort)
    {
        Line($"scenarios S: {sort} {{");
        Action write = sort switch
        {
            "independent" => WriteOutcomes,
            "markov" => WriteMarkovStates,
            "tree" => () => WriteNodes(depth: 0),
            _ => WriteRecords,
        };
        write();
        Line("}");
    }

    private string Risk()
    {
        int tail = Between(10, 90);
        string weight = Chance(0.5) ? List(stages, 0, 100) : $"{25 * Between(1, 4)}";
        return $"risk = cvar(tail = {tail} %, weight = {weight} %)";
    }

    private void WriteStudies(string risk)
    {
        Line($"study whole: dispatch {{ scenarios = S; {risk} }}");
        Line($"study multi: ddp {{ scenarios = S; gap = 1e-6 %; {risk} }}");
        Line($"study single: ddp {{ scenarios = S; gap = 1e-6 %; cuts = single; {risk} }}");
        Line($"study sampled: sddp {{ scenarios = S; iterations = 400; forward_paths = 4; simulations = 3; {risk} }}");
    }

    /// <summary>What one outcome sets.</summary>
    private string Data()
    {
        string data = "";
        foreach (var (name, unit, _) in reservoirs)
            data += Maybe(0.9, () => $"{name}.inflow = {List(stages, 0, 70)} {unit}; ");
        data += Maybe(0.3, () => $"A.load = {Between(40, 120)} MW; ");
        data += Maybe(0.3, () => $"Wind.available = {Between(0, 50)} MW; ");
        data += Maybe(0.3, () => $"TA1.cost = {Between(10, 200)} $/MWh; ");
        data += Maybe(0.15, () => $"UA.productivity = 0.{Between(4, 9)} MW/(m3/s); ");
        if (hasMarket)
            data += Maybe(0.5, () => $"Pool.price = {Between(10, 150)} $/MWh; ");
        return data;
    }

    private void WriteOutcomes()
    {
        for (int k = Between(2, 3); k > 0; k--)
        {
            string probability = k == 1 ? "" : $"probability = {Between(20, 35)} %; ";
            string window = k == 3 ? "stages = 2 ..; " : "";
            Line($"outcome O{k} {{ {probability}{window}{Data()} }}");
        }
    }

    private void WriteMarkovStates()
    {
        foreach (var (state, other) in new[] { ("wet", "dry"), ("dry", "wet") })
        {
            string noise = state == "wet" && stages < 4 ? $"outcome a {{ {Data()} }}; outcome b {{}}" : "";
            Line($"state {state} {{ {Data()} transition {{ to = {other}; probability = {List(stages, 25, 75)} % }}; {noise} }}");
        }
    }

    private void WriteNodes(int depth)
    {
        if (depth == stages)
            return;
        int minNodes = depth == 0 ? 1 : 0;
        for (int k = Between(minNodes, 3); k > 0; k--)
        {
            string probability = k == 1 ? "" : $"probability = {BranchPercent()} %; ";
            Line($"node N{k} {{ {probability}{Data()}");
            WriteNodes(depth + 1);
            Line("}");
        }
    }

    private int BranchPercent() => Chance(0.1) ? 0 : Between(25, 35);

    private void WriteRecords()
    {
        const int Length = 24;
        Line($"period = 2; order = {Between(1, 2)}; openings = {(stages < 4 ? 3 : 2)}");
        foreach (var (name, unit, price) in reservoirs)
        {
            var record = new double[Length];
            double level = 20;
            for (int t = 0; t < Length; t++)
            {
                level = Math.Max(0, Math.Round(0.7 * level + Between(-25, 40)));
                record[t] = level;
            }
            Line($"{name}.inflow = [{string.Join(", ", record)}] {unit} penalty {price}");
        }
        Line(hasMarket ? $"Pool.price = {List(Length, 10, 150)} $/MWh" : $"A.load = {List(Length, 40, 120)} MW");
    }
}
