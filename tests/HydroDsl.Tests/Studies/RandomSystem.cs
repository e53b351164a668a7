namespace HydroDsl.Tests.Studies;

/// <summary>Writes small random cases, with a study of each method on the same scenarios.</summary>
internal sealed class RandomSystem(int seed)
{
    private readonly Random random = new(seed);
    private readonly List<string> lines = [];
    private readonly List<(string Name, string Unit, string Price)> reservoirs = [];
    private int stages;

    public static string Write(int seed, string scenarios, bool withRisk) => new RandomSystem(seed).Write(scenarios, withRisk);

    private void Line(string line) => lines.Add(line);

    private int Between(int least, int most) => random.Next(least, most + 1);

    private bool Chance(double p) => random.NextDouble() < p;

    private string List(int count, int least, int most) => $"[{string.Join(", ", Enumerable.Range(0, count).Select(_ => Between(least, most)))}]";

    private string Write(string scenarios, bool withRisk)
    {
        stages = Between(2, 4);
        bool blocks = Chance(0.5);
        Line($"horizon {{ stages = {stages}; step = {Between(50, 300)} h; discount_factor = {(Chance(0.5) ? "1" : $"{List(stages, 80, 99)} %")}");
        Line(blocks ? "block Peak { share = 30 % }; block Base { share = 70 % } }" : "}");
        string[] areas = Chance(0.5) ? ["A"] : ["A", "B"];
        foreach (string area in areas)
            WriteArea(area, blocks);
        if (areas.Length == 2)
            Line($"link AB {{ from = A; to = B; flow in -{Between(0, 40)} .. {Between(5, 40)} MW; cost = {Between(0, 3)} $/MWh }}");
        bool market = Chance(0.5);
        if (market)
            Line($"market Pool {{ at = A; price = {List(stages, 10, 120)} $/MWh; {(Chance(0.7) ? $"sale <= {Between(10, 60)} MW" : "")} }}");
        Line("renewable Wind { at = A; available = 10 MW }");

        Line($"scenarios S: {scenarios} {{");
        Action<bool> write = scenarios switch { "independent" => Independent, "markov" => Markov, "tree" => m => Node(0, m), _ => Par };
        write(market);
        Line("}");

        string risk = !withRisk ? "" : $"risk = cvar(tail = {Between(10, 90)} %, weight = {(Chance(0.5) ? $"{List(stages, 0, 100)}" : $"{25 * Between(1, 4)}")} %)";
        Line($"study whole: dispatch {{ scenarios = S; {risk} }}");
        Line($"study multi: ddp {{ scenarios = S; gap = 1e-6 %; {risk} }}");
        Line($"study single: ddp {{ scenarios = S; gap = 1e-6 %; cuts = single; {risk} }}");
        Line($"study sampled: sddp {{ scenarios = S; iterations = 400; forward_paths = 4; simulations = 3; {risk} }}");
        return string.Join('\n', lines);
    }

    private void WriteArea(string area, bool blocks)
    {
        Line($"area {area} {{ load = {List(stages, 40, 120)} MW{(blocks ? " * by_block([1.3, 0.8])" : "")}; deficit {{ depth = 20 %; cost = 400 $/MWh }}; deficit {{ cost = 900 $/MWh }} }}");
        for (int k = Between(1, 3); k > 0; k--)
            Line($"thermal T{area}{k} {{ at = {area}; power in {Between(0, 3)} .. {Between(10, 40)} MW; cost = {Between(10, 200)} $/MWh }}");

        // A hard final bound below the initial storage is always within reach, but a greedy policy misses it.
        string ending = Between(0, 3) switch { 0 => "final >= 30 %", 1 => "final >= 70 % penalty 30000 $/hm3", 2 => "final_value = 9000 $/hm3", _ => "" };
        Line($"hydro U{area} {{ at = {area}; storage in 5 .. {Between(30, 120)} hm3; initial = {Between(40, 100)} %; inflow = 20 m3/s; turbine <= {Between(30, 90)} m3/s");
        Line($"productivity = 0.{Between(4, 9)} MW/(m3/s); {ending}; {(Chance(0.4) ? "outflow >= 25 m3/s penalty 50000 $/hm3" : "")}; {(Chance(0.2) ? "balance = step" : "")} }}");
        reservoirs.Add(($"U{area}", "m3/s", "1e6 $/hm3"));
        if (Chance(0.5))
        {
            Line($"hydro L{area} {{ at = {area}; turbine <= {Between(30, 90)} m3/s; productivity = 0.3 MW/(m3/s) }}\ncascade R{area} {{ U{area} -> L{area} }}");
            return;
        }
        Line($"energy_reservoir E{area} {{ at = {area}; storage <= {Between(2, 9)} GWh; initial = 50 %; power <= 40 MW; spill_cost = 0.01 $/MWh }}");
        reservoirs.Add(($"E{area}", "MW", "2000 $/MWh"));
    }

    private string Data(bool market) =>
        string.Concat(reservoirs.Where(_ => Chance(0.9)).Select(r => $"{r.Name}.inflow = {List(stages, 0, 70)} {r.Unit}; "))
        + (Chance(0.3) ? $"A.load = {Between(40, 120)} MW; " : "") + (Chance(0.3) ? $"Wind.available = {Between(0, 50)} MW; " : "")
        + (Chance(0.3) ? $"TA1.cost = {Between(10, 200)} $/MWh; " : "") + (Chance(0.15) ? $"UA.productivity = 0.{Between(4, 9)} MW/(m3/s); " : "")
        + (market && Chance(0.5) ? $"Pool.price = {Between(10, 150)} $/MWh; " : "");

    private void Independent(bool market)
    {
        for (int k = Between(2, 3); k > 0; k--)
            Line($"outcome O{k} {{ {(k == 1 ? "" : $"probability = {Between(20, 35)} %; ")}{(k == 3 ? "stages = 2 ..; " : "")}{Data(market)} }}");
    }

    private void Markov(bool market)
    {
        foreach (var (state, other) in new[] { ("wet", "dry"), ("dry", "wet") })
        {
            string noise = state == "wet" && stages < 4 ? $"outcome a {{ {Data(market)} }}; outcome b {{}}" : "";
            Line($"state {state} {{ {Data(market)} transition {{ to = {other}; probability = {List(stages, 25, 75)} % }}; {noise} }}");
        }
    }

    private void Node(int depth, bool market)
    {
        for (int k = depth == stages ? 0 : Between(depth == 0 ? 1 : 0, 3); k > 0; k--)
        {
            Line($"node N{k} {{ {(k == 1 ? "" : $"probability = {(Chance(0.1) ? 0 : Between(25, 35))} %; ")}{Data(market)}");
            Node(depth + 1, market);
            Line("}");
        }
    }

    private void Par(bool market)
    {
        Line($"period = 2; order = {Between(1, 2)}; openings = {(stages < 4 ? 3 : 2)}");
        foreach (var (name, unit, price) in reservoirs)
        {
            double level = 20;
            Line($"{name}.inflow = [{string.Join(", ", Enumerable.Range(0, 24).Select(_ => level = Math.Max(0, Math.Round(0.7 * level + Between(-25, 40)))))}] {unit} penalty {price}");
        }
        Line(market ? $"Pool.price = {List(24, 10, 150)} $/MWh" : $"A.load = {List(24, 40, 120)} MW");
    }
}
