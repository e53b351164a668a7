namespace HydroDsl.Tests.ImmediateCost;

/// <summary>A random system with hourly data, as numbers for the test and as the text of a case.</summary>
internal sealed class HourlySystem
{
    public const int Stages = 3, Steps = 6;

    private readonly Random random;
    private readonly List<string> lines = [];

    /// <param name="isCoupled">Whether it has what no closed form covers: a battery, a small reservoir, a link with cost and loss.</param>
    public HourlySystem(int seed, bool isCoupled)
    {
        random = new Random(seed);
        Areas = isCoupled ? Between(1, 2) : 1 + seed % 4;
        lines.Add($"param icf = \"exact\"\nhorizon {{ stages = {Stages}; step = {Steps} h; resolution = 1 h; discount_factor = 95 % }}");
        bool hasDeficit = Chance(0.7);
        for (int a = 0; a < Areas; a++)
        {
            lines.Add($"area A{a} {{ load = {Hourly(20, 90)}; {(hasDeficit ? $"deficit {{ depth = {(Chance(0.5) ? "10 %" : "7 MW")}; cost = 300 $/MWh }}; deficit {{ cost = 900 $/MWh }}" : "")} }}");
            lines.Add($"renewable W{a} {{ at = A{a}; available = {Hourly(0, 70)}; curtailment_cost = {Between(0, 1) * 5} $/MWh }}");
            for (int k = Between(1, 3); k >= 0; k--)
                Thermals.Add(($"T{a}_{k}", a, Between(0, 1) * Between(0, 4), k == 0 && !hasDeficit ? 90 : Between(5, 25), k == 0 ? 200 : 20 * Between(1, 4)));
            for (int k = Areas == 1 ? Between(0, 7) : Between(0, 2); k > 0; k--)
                Plants.Add(($"H{a}_{k}", a, Between(5, 40), Between(20, 200)));
            if (a > 0)
                Links.Add(($"L{a}", Between(0, a - 1), a, -Between(0, 1) * Between(0, 30), Between(0, 30)));
        }
        if (Areas > 2)
            Links.Add(("Ring", Areas - 1, 0, -10, 15));
        lines.AddRange(Thermals.Select(g => $"thermal {g.Name} {{ at = A{g.Area}; power in {g.Least} .. {g.Most} MW; cost = {g.Cost} $/MWh }}"));
        lines.AddRange(Plants.Select(p =>
            $"energy_reservoir {p.Name} {{ at = A{p.Area}; storage <= {p.Storage} MWh; initial = 50 %; final >= {Between(0, 50)} %; power <= {p.Most} MW; inflow = {Between(0, 20)} MW; spill_cost = {Between(0, 1)} $/MWh }}"));
        lines.AddRange(Links.Select(l => $"link {l.Name} {{ from = A{l.From}; to = A{l.To}; flow in {l.Least} .. {l.Most} MW{(isCoupled ? "; cost = 2 $/MWh; loss = 4 %" : "")} }}"));
        lines.Add("hydro Up { at = A0; storage <= 0.5 hm3; initial = 60 %; final >= 20 %; inflow = 9 m3/s; turbine in 1 .. 30 m3/s; productivity = 0.8 MW/(m3/s) }");
        lines.Add($"hydro Down {{ at = A{Areas - 1}; turbine <= 25 m3/s; productivity = 0.4 MW/(m3/s); {(isCoupled ? "storage <= 0.02 hm3; initial = 0; final >= 0; balance = step" : "balance = stage")} }}");
        lines.Add($"cascade River {{ Up -> Down }}\nmarket Pool {{ at = A0; price = 30 $/MWh; sale <= {Between(0, 9)} MW }}");
        if (isCoupled)
            lines.Add("battery Store { at = A0; storage <= 30 MWh; initial = 50 %; final >= 50 %; charge <= 15 MW; discharge <= 15 MW; charge_efficiency = 90 %; discharge_efficiency = 95 % }");

        string rare = isCoupled || Chance(0.6) ? "" : Chance(0.5) ? "T0_0.cost = 150 $/MWh" : "Up.productivity = 0.6 MW/(m3/s)";
        lines.Add($"scenarios S: independent {{ outcome wet {{ Up.inflow = 20 m3/s; {rare} }}; outcome other {{ stages = 2 ..; A0.load = {Hourly(20, 90)}; W0.available = {Hourly(0, 110)} }} }}");
        lines.Add("study whole: dispatch { scenarios = S; icf = icf }\nstudy nested: ddp { scenarios = S; icf = icf; gap = 1e-6 % }");
        lines.Add($"study sampled: sddp {{ scenarios = S; icf = icf; iterations = {(isCoupled ? 150 : 100)}; forward_paths = 2; simulations = 2 }}");
    }

    public int Areas { get; }

    public List<(string Name, int Area, int Least, int Most, int Cost)> Thermals { get; } = [];

    public List<(string Name, int Area, int Most, int Storage)> Plants { get; } = [];

    public List<(string Name, int From, int To, int Least, int Most)> Links { get; } = [];

    public string Text => string.Join('\n', lines);

    private int Between(int least, int most) => random.Next(least, most + 1);

    private bool Chance(double p) => random.NextDouble() < p;

    private string Hourly(int least, int most) => $"hourly([{string.Join(", ", Enumerable.Range(0, Stages * Steps).Select(_ => Between(least, most)))}] MW)";
}
