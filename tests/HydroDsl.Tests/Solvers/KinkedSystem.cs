namespace HydroDsl.Tests.Solvers;

/// <summary>
/// Writes a random case that mixes many features. All its amounts are multiples of 10 MW, so that limits are met exactly and most
/// optima lie on kinks. The parameters <c>load</c> and <c>water</c> add to the load and the inflow in the stage <c>at</c>.
/// </summary>
internal sealed class KinkedSystem
{
    public const int StageHours = 120;

    /// <summary>In hm3, what 10 m3/s brings in a stage.</summary>
    private const double Measure = 4.32;

    private readonly Random random;
    private readonly List<string> lines = [];
    private readonly bool isHourly;

    /// <param name="isHourly">Whether it has many steps, and only what has a closed form.</param>
    public KinkedSystem(int seed, string scenarios, bool withRisk, bool withTerminal, bool isHourly)
    {
        random = new Random(seed);
        this.isHourly = isHourly;
        Stages = Between(2, 3);
        WriteTime();
        WriteAreas();
        WriteWater();
        WriteFuel();
        WriteScenarios(scenarios);
        string risk = withRisk ? $"risk = cvar(tail = {25 * Between(1, 3)} %, weight = {25 * Between(1, 4)} %)" : "";
        string common = $"horizon = Short; scenarios = S; {risk}; {(withTerminal ? "terminal = long" : "")}";
        string icf = isHourly ? "exact" : "off";
        lines.Add($"study whole: dispatch {{ {common}; icf = {icf} }}");
        lines.Add($"study steps: dispatch {{ {common}; icf = off }}");
        lines.Add($"study nested: ddp {{ {common}; icf = {icf}; cuts = {(Chance(0.5) ? "multi" : "single")} }}");
        lines.Add("study long: ddp { horizon = Long; icf = off }");
    }

    public int Stages { get; }

    /// <summary>The stages in which emissions count.</summary>
    public (int First, int Last) Window { get; private set; }

    public string Source => string.Join('\n', lines);

    private int Between(int min, int max) => random.Next(min, max + 1);

    private bool Chance(double p) => random.NextDouble() < p;

    private string Maybe(double p, string text) => Chance(p) ? text : "";

    private int Tens(int min, int max) => 10 * Between(min, max);

    private string Series(int min, int max) => $"cycle([{string.Join(", ", Enumerable.Range(0, 3).Select(_ => Tens(min, max)))}])";

    private void WriteTime()
    {
        const string Blocks = "block Peak { share = 50 % }; block Base { share = 50 % }";
        string steps = isHourly ? "resolution = 24 h" : Maybe(0.5, Chance(0.5) ? "resolution = 60 h" : Blocks);
        string rest = $"step = {StageHours} h; discount_factor = {(Chance(0.5) ? "1" : "80 %")}; {steps}";
        lines.Add($"horizon Short {{ stages = {Stages}; {rest} }}");
        lines.Add($"horizon Long {{ stages = {Stages + 1}; {rest} }}");
        lines.Add("param at = 1\nparam load = 0\nparam water = 0");
        lines.Add("let marked = cycle([max(0, 1 - (t - at) * (t - at)) for t in 1 .. 4])");
        lines.Add($"let shape = {LoadShape(steps)}");
    }

    /// <summary>What is added to the load within a stage.</summary>
    private string LoadShape(string steps)
    {
        if (steps.Length == 0)
            return "0";
        if (steps.StartsWith("block", StringComparison.Ordinal))
            return "by_block([10, 0])";
        int hours = isHourly ? 24 : 60;
        return $"hourly([10 * mod((h - mod(h, {hours})) / {hours}, 3) for h in 0 .. 479])";
    }

    private void WriteAreas()
    {
        string reserve = isHourly ? "" : Maybe(0.3, $"reserve = {Tens(1, 2)} MW");
        lines.Add(
            $"area A {{ load = ({Series(4, 9)} + shape + load * marked) * 1 MW; deficit {{ depth = 10 MW; cost = 400 $/MWh }}; "
                + $"{reserve} }}"
        );
        lines.Add($"area B {{ load = {Series(1, 5)} * 1 MW; deficit {{ cost = 700 $/MWh }} }}");
        string losses = isHourly ? "" : Maybe(0.3, "loss = 5 %; ") + Maybe(0.3, "cost = 2 $/MWh");
        lines.Add($"link AB {{ from = A; to = B; flow in -{Tens(0, 3)} .. {Tens(1, 3)} MW; {losses} }}");
        lines.Add("market Backstop { at = A; price = 600 $/MWh; purchase <= 300 MW; sale <= 0 MW }");
        lines.Add(
            Maybe(
                0.5,
                $"market Pool {{ at = B; price = {Series(1, 6)} * 1 $/MWh; sale <= {Tens(1, 2)} MW; " + $"purchase <= {Tens(0, 2)} MW }}"
            )
        );
        lines.Add($"renewable Wind {{ at = B; available = {Series(0, 3)} * 1 MW }}");
        for (int k = 1; k <= 3; k++)
            lines.Add(
                $"thermal T{k} {{ at = {(k == 3 ? "B" : "A")}; power <= {Series(0, k == 2 ? 20 : 4)} * 1 MW; "
                    + $"cost = {Tens(1, 9) * k} $/MWh }}"
            );
        if (!isHourly && Chance(0.4))
            lines.Add(
                "battery Store { at = A; storage <= 1200 MWh; initial = 50 %; charge <= 10 MW; discharge <= 10 MW; "
                    + "charge_efficiency = 80 % }"
            );
    }

    private void WriteWater()
    {
        string ending = Between(0, 3) switch
        {
            0 => $"if horizon == Short {{ final >= {Measure * Between(1, 2)} hm3 }}",
            1 => $"final >= {Measure * Between(2, 5)} hm3 penalty 30000 $/hm3",
            2 => "final_value = 9000 $/hm3",
            _ => "final >= 0",
        };
        string outflow = isHourly ? "" : Maybe(0.3, "outflow >= 20 m3/s penalty 50000 $/hm3");
        lines.Add(
            $"hydro Upper {{ at = A; storage <= {Measure * Between(6, 12)} hm3; initial = {Measure * Between(2, 6)} hm3; {ending}; "
                + $"{outflow}"
        );
        lines.Add($"  inflow = (10 + water * marked) * 1 m3/s; turbine <= {Tens(3, 9)} m3/s; productivity = 1 MW/(m3/s)");
        lines.Add($"  {Maybe(0.2, "spill_cost = 500 $/hm3")} }}");
        lines.Add(
            $"hydro Lower {{ at = B; storage <= {Measure * Between(1, 3)} hm3; initial = 0 hm3; final >= 0; "
                + $"turbine <= {Tens(2, 6)} m3/s"
        );
        lines.Add("  productivity = 0.5 MW/(m3/s) }");
        string delay = isHourly ? "" : Maybe(0.2, "after 60 h");
        lines.Add($"cascade River {{ Upper -> Lower {delay} }}");

        // Pumping water round would truly pay where it meets a minimum outflow, or is stored on its way down.
        if (!isHourly && outflow + delay == "" && Chance(0.5))
            lines.Add("pump Lift { at = A; from = Lower; to = Upper; flow <= 10 m3/s; consumption = 2 MW/(m3/s) }");
        lines.Add(
            $"energy_reservoir Pond {{ at = B; storage <= {1200 * Between(1, 4)} MWh; initial = 1200 MWh; final >= 0; " + "power <= 30 MW }"
        );
    }

    private void WriteFuel()
    {
        int first = Between(1, 2);
        Window = (first, Between(first, Stages));
        if (isHourly)
            return;
        string stock = Maybe(0.5, "storage <= 4800 MWh; initial = 2400 MWh; final >= 0");
        string clause = Maybe(0.4, $"take_or_pay {{ amount = {2400 * Between(1, 3)} MWh; stages = 1 .. 2 }}");
        lines.Add(
            $"fuel Coal {{ price = {Series(1, 3)} * 0.5 $/MWh; emission_factor = 0.5 t/MWh; "
                + $"delivery <= {2400 * Between(1, 3)} MWh; {stock}; {clause} }}"
        );
        lines.Add($"thermal Burner {{ at = A; power <= {Series(0, 3)} * 1 MW; cost = 0; burn {{ fuel = Coal; efficiency = 50 % }} }}");
        lines.Add(
            $"emission_cap Cap {{ stages = {Window.First} .. {Window.Last}; emission <= {1200 * Between(1, 3)} t "
                + $"{Maybe(0.3, "penalty 25 $/t")} }}"
        );
        lines.Add(Maybe(0.3, $"contract Deal {{ at = B; power <= 20 MW; energy <= {1200 * Between(1, 3)} MWh; price = 15 $/MWh }}"));
        lines.Add(Maybe(0.3, $"constraint Corridor: Upper.power + T1.power <= {Tens(4, 8)} MW"));
    }

    private string Outcome() =>
        $"Upper.inflow = ({Series(0, 6)} + water * marked) * 1 m3/s; Pond.inflow = {Series(0, 3)} * 1 MW; "
        + Maybe(0.3, $"B.load = {Tens(1, 5)} MW; ");

    private void WriteScenarios(string sort)
    {
        string Node(int depth)
        {
            if (depth == Stages)
                return "";
            return string.Concat(Enumerable.Range(1, Between(1, 3)).Select(k => $"node N{k} {{ {Outcome()}{Node(depth + 1)} }}\n"));
        }

        string body = sort switch
        {
            "tree" => Node(0),
            "markov" => $"state wet {{ {Outcome()}transition {{ to = dry; probability = 25 % }} }}\n"
                + $"state dry {{ {Outcome()}transition {{ to = wet; probability = 50 % }} }}",
            _ => $"outcome a {{ {Outcome()} }}\noutcome b {{ stages = 2 ..; {Outcome()} }}",
        };
        lines.Add($"scenarios S: {sort} {{\n{body}\n}}");
    }
}
