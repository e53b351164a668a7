namespace HydroDsl.Tests.Mixtures;

/// <summary>Writes a small random case that mixes most features of the language. The same seed can be written in several ways.</summary>
internal sealed class MixedCase
{
    public const int Stages = 4;

    private readonly Random random;
    private readonly List<string> lines = [];
    private readonly List<string> outcome = [];
    private readonly Way way;
    private readonly bool hasBlocks;
    private readonly int stageHours;
    private readonly string steps;

    public MixedCase(int seed, Way way = Way.Plain)
    {
        random = new Random(seed);
        this.way = way;
        stageHours = Pick(4, 6, 12);
        hasBlocks = Chance(0.3);
        steps = hasBlocks ? "block Peak { share = 25 % }; block Base { share = 75 % }" : Pick("", "resolution = 2 h", "resolution = 1 h");
        WriteGrid();
        WriteThermals();
        WriteRiver();
        WriteOthers();
    }

    [Flags]
    public enum Way
    {
        Plain = 0,

        /// <summary>Attributes that the case leaves out are stated, with their defaults.</summary>
        StatesDefaults = 1,

        /// <summary>The inflow, load and prices are set by the only outcome of the scenarios Sure, and the base data is other.</summary>
        AsOutcome = 2,
    }

    /// <summary>Whether some plant's power follows its head, so that its form depends a little on the horizon.</summary>
    public bool HasHead { get; private set; }

    public bool IsChronological => !hasBlocks;

    public string System => string.Join('\n', lines) + "\n" + SureScenarios;

    private string SureScenarios => outcome.Count > 0 ? $"scenarios Sure: independent {{ outcome only {{ {Join(outcome)} }} }}\n" : "";

    public string Horizon(string name = "", int stages = Stages) =>
        $"horizon {name} {{ stages = {stages}; step = {stageHours} h; discount_factor = 0.97; {steps} }}\n";

    private static string Join(params IEnumerable<string> statements) =>
        string.Join("; ", statements.Where(statement => statement.Length > 0));

    private int Between(int min, int max) => random.Next(min, max + 1);

    private bool Chance(double probability) => random.NextDouble() < probability;

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private string ByStage(int min, int max, string unit) =>
        $"by_stage([{string.Join(", ", Enumerable.Range(0, Stages).Select(_ => Between(min, max)))}] {unit})";

    /// <summary>A statement by chance, and otherwise nothing or the default.</summary>
    private string Maybe(double probability, string statement, string statedDefault = "") =>
        Chance(probability) ? statement : Default(statedDefault);

    private string Default(string statement) => way.HasFlag(Way.StatesDefaults) ? statement : "";

    /// <summary>Data that the outcome may set instead.</summary>
    private string Uncertain(string entity, string attribute, string value, string decoy)
    {
        if (!way.HasFlag(Way.AsOutcome))
            return $"{attribute} = {value}";
        outcome.Add($"{entity}.{attribute} = {value}");
        return $"{attribute} = {decoy}";
    }

    private string InService() => Maybe(0.25, $"in_service = {Pick("2 ..", "[1, 3, 4]", "1 .. 3")}", "in_service = 1 ..");

    private string Availability() =>
        Maybe(
            0.4,
            "availability = "
                + Pick("by_stage([100, 0, 60, 100] %)", "by_stage([30, 100, 100, 80] %)", "min(100 %, Grid.load / 150 MW * 100 %)"),
            "availability = 100 %"
        );

    private void Declare(string heading, params string[] statements) => lines.Add($"{heading} {{ {Join(statements)} }}");

    private void WriteGrid()
    {
        string shape =
            hasBlocks ? " * by_block([1.3, 0.9])"
            : steps.Length > 0 ? " * hourly([1 + mod(h, 4) / 10 for h in 1 .. 48])"
            : "";
        Declare(
            "area Grid",
            Uncertain("Grid", "load", ByStage(80, 200, "MW") + shape, "70 MW"),
            Maybe(0.5, $"reserve = {Pick("40 MW", "25 %", "0.2 * Grid.load + 10 MW")}", "reserve = 0 MW"),
            $"deficit {{ depth = {Pick("10 %", "15 MW")}; cost = 200 $/MWh + Gas.cost }}",
            $"deficit {{ {Join("cost = 900 $/MWh", Default("depth = 100 %"))} }}"
        );
        Declare(
            "market Pool",
            Uncertain("Pool", "price", ByStage(5, 70, "$/MWh"), "33 $/MWh"),
            "sale <= 300 MW",
            Maybe(0.3, "purchase <= 0.1 * Grid.load")
        );
        Declare("market Forward", Uncertain("Forward", "price", $"{Between(20, 80)} $/MWh", "1 $/MWh"), "sale <= 0 MW");
    }

    private void WriteThermals()
    {
        bool hasFuel = Chance(0.5);
        Declare(
            "thermal Gas",
            Uncertain("Gas", "cost", ByStage(30, 90, "$/MWh"), "50 $/MWh"),
            $"power <= {Pick("70 MW", "0.5 * Grid.load")}",
            Availability(),
            InService(),
            Maybe(0.2, "outage_rate = 10 %", "outage_rate = 0 %"),
            Maybe(0.3, "tier { above = 30 MW; cost = Gas.cost + 15 $/MWh }"),
            hasFuel ? "burn { fuel = Methane; efficiency = 50 % }" : ""
        );
        if (hasFuel)
            WriteFuel();

        string commitment = Join(
            Maybe(0.6, $"min_up = {Between(2, 5)} h", "min_up = 0 h"),
            Maybe(0.6, $"min_down = {Between(2, 5)} h", "min_down = 0 h"),
            Maybe(0.5, "ramp_up = 10 MW/h; ramp_down = 15 MW/h; start_power = 40 MW"),
            Maybe(0.7, StartCosts(), "start_cost = 0 $"),
            Maybe(0.5, "no_load_cost = 40 $/h", "no_load_cost = 0 $/h"),
            Maybe(0.5, "initial_power = 35 MW", "initial_power = 0 MW"),
            Default("must_run = false; stop_cost = 0 $")
        );
        Declare(
            "thermal Coal",
            $"cost = {Pick("25 $/MWh", "0.4 * Gas.cost")}",
            "power in 30 .. 60 MW",
            Availability(),
            InService(),
            Maybe(0.3, "tier { above = 45 MW; cost = 45 $/MWh }"),
            $"commitment {{ {commitment} }}"
        );

        // It can hold any reserve, at a price.
        Declare("thermal Standby", "power <= 120 MW", "cost = 150 $/MWh", "commitment { no_load_cost = 500 $/h }");
    }

    private string StartCosts() => $"start_cost = {Pick("300 $", "8 MWh * Gas.cost")}; cold_start {{ off_for = 6 h; cost = 1000 $ }}";

    private string TakeOrPay()
    {
        string amount = $"amount = {Between(300, 1500)} MWh";
        string window = Maybe(0.5, $"stages = {Pick("2 .. 4", "1 .. 2", "4")}", "stages = 1 ..");
        return $"take_or_pay {{ {Join(amount, window)} }}";
    }

    private void WriteFuel()
    {
        Declare(
            "fuel Methane",
            $"price = {Pick("8 $/MWh", "0.2 * Pool.price")}",
            "emission_factor = 0.2 t/MWh",
            Maybe(0.5, $"storage <= 400 MWh; initial = 50 %; {Pick("final >= 25 %", "final_value = 7 $/MWh")}"),
            Maybe(0.6, TakeOrPay())
        );
        if (Chance(0.5))
            Declare("emission_cap Carbon", $"emission <= {Between(50, 300)} t {Pick("", "penalty 30 $/t")}", Default("stages = 1 .."));
    }

    private void WriteRiver()
    {
        string spillway = Pick("", "", "Low");
        Declare(
            "hydro Up",
            Uncertain("Up", "inflow", ByStage(0, 90, "m3/s"), "45 m3/s"),
            Storage("Up", 4),
            Production(),
            $"turbine <= {Pick("60 m3/s", "40 m3/s + 0.3 * Up.inflow")}",
            spillway.Length > 0 ? $"spill_to = {spillway}" : Default("spill_to = Mid"),
            Maybe(0.3, $"diversion <= 15 m3/s; divert_to = {Pick("Mid", "Low")}"),
            Maybe(0.4, "outflow >= 0.4 * Up.inflow penalty 30000 $/hm3"),
            Maybe(0.2, "spill_cost = 10 MWh/hm3 * Pool.price", "spill_cost = 0 $/hm3; turbine_cost = 0 $/hm3"),
            Availability(),
            InService(),
            Maybe(0.4, "initial_outflow = 20 m3/s", "initial_outflow = 0 m3/s")
        );
        Declare(
            "hydro Mid",
            Maybe(0.5, "inflow = 0.2 * Up.inflow", "inflow = 0 m3/s"),
            Chance(0.3) ? Storage("Mid", 1) : Default("balance = step"),
            Production(),
            "turbine <= 70 m3/s",
            Availability(),
            InService()
        );
        Declare("hydro Low", Storage("Low", 3), Production(), "turbine <= 80 m3/s", Maybe(0.3, "power <= 30 MW"), InService());

        string After() => Chance(0.6) ? $"after {Pick("1 h", "90 min", "5 h")}" : Default("after 0 h");
        lines.Add($"cascade River {{ Up -> Mid {After()}; Mid -> Low {After()} }}");
        if (Chance(0.3))
            Declare("pump Lift", "from = Low", "to = Up", "flow <= 20 m3/s", "consumption = 1.4 MW/(m3/s)", InService());
    }

    private string Storage(string plant, int size) =>
        Join(
            $"storage <= {size} hm3",
            Maybe(0.3, "storage <= by_stage([90, 70, 100, 100] %)", "storage >= 0 hm3; storage <= 100 %"),
            $"initial = {Between(2, 60)} %",
            Pick(
                "final >= 2 %",
                "final >= 70 % penalty 9000 $/hm3",
                $"final_value = {Between(3, 20)}000 $/hm3",
                "final_value = 100 MWh/hm3 * Forward.price"
            ),
            !hasBlocks && Chance(0.4) ? "balance = step" : Default("balance = stage"),
            plant == "Up" ? Maybe(0.1, "evaporation = -2 mm/day; surface = 3 km2") : ""
        );

    private string Production()
    {
        if (!Chance(0.25))
            return $"productivity = 0.{Between(3, 9)} MW/(m3/s)";
        HasHead = true;
        return Join(
            "efficiency = 90 %; forebay = 80 m; tailrace(d as m3/s) as m = 10 + 0.05 * d; hpf = ahpf",
            Default("head_loss = 0 m; spill_raises_tailrace = true")
        );
    }

    private void WriteOthers()
    {
        if (Chance(0.4))
        {
            Declare(
                "battery Store",
                "storage <= 60 MWh; initial = 50 %; charge <= 20 MW; discharge <= 20 MW",
                Pick("final >= 50 %", "final_value = 30 $/MWh"),
                Maybe(0.7, "charge_efficiency = 90 %", "charge_efficiency = 100 %; discharge_efficiency = 100 %; cost = 0 $/MWh"),
                InService()
            );
        }
        if (Chance(0.4))
            Declare(
                "contract Import",
                "power <= 25 MW; price = 1.1 * Pool.price",
                $"energy in 100 .. 200 MWh penalty {Between(10, 90)} $/MWh",
                InService()
            );
        if (Chance(0.4))
            Declare(
                "renewable Wind",
                "available = 0.3 MW/(m3/s) * Up.inflow",
                Default("cost = 0 $/MWh; curtailment_cost = 0 $/MWh"),
                InService()
            );
        if (Chance(0.4))
            lines.Add(
                "constraint Inertia: Gas.power + Coal.power * (Pool.price / 40 $/MWh) >= 0.2 * Grid.load penalty 20 $/MWh + Gas.cost"
            );
        if (Chance(0.3))
            lines.Add("constraint Kept: Up.final + Low.final >= 4 hm3 penalty 4000 $/hm3");
    }
}
