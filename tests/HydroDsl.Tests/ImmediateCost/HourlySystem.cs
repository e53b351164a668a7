namespace HydroDsl.Tests.ImmediateCost;

/// <summary>A random system with hourly data, as numbers for the test and as the text of a case.</summary>
internal sealed class HourlySystem
{
    public const int Stages = 3;
    public const int Steps = 6;

    private readonly Random random;
    private readonly bool isCoupled;
    private readonly List<string> lines = [];

    /// <param name="isCoupled">Whether it has what no closed form covers: a battery, a small reservoir, a link with cost and loss.</param>
    public HourlySystem(int seed, bool isCoupled)
    {
        random = new Random(seed);
        this.isCoupled = isCoupled;
        Areas = isCoupled ? Between(1, 2) : 1 + seed % 4;
        lines.Add("param icf = \"exact\"");
        lines.Add($"horizon {{ stages = {Stages}; step = {Steps} h; resolution = 1 h; discount_factor = 95 % }}");
        bool hasDeficit = Chance(0.7);
        for (int area = 0; area < Areas; area++)
            AddArea(area, hasDeficit);
        if (Areas > 2)
            Links.Add(new Link("Ring", Areas - 1, 0, -10, 15));
        DeclarePlantsAndLinks();
        DeclareRiverAndMarket();
        DeclareStudies();
    }

    public int Areas { get; }

    public List<Thermal> Thermals { get; } = [];

    public List<Reservoir> Plants { get; } = [];

    public List<Link> Links { get; } = [];

    public string Text => string.Join('\n', lines);

    private void AddArea(int area, bool hasDeficit)
    {
        string load = Hourly(20, 90);
        string tiers = "";
        if (hasDeficit)
        {
            string depth = Chance(0.5) ? "10 %" : "7 MW";
            tiers = $"deficit {{ depth = {depth}; cost = 300 $/MWh }}; deficit {{ cost = 900 $/MWh }}";
        }
        lines.Add($"area A{area} {{ load = {load}; {tiers} }}");
        lines.Add($"renewable W{area} {{ at = A{area}; available = {Hourly(0, 70)}; curtailment_cost = {Between(0, 1) * 5} $/MWh }}");

        // Unit 0 is the dearest, and stands in for a deficit where there is none.
        for (int k = Between(1, 3); k >= 0; k--)
        {
            int min = Between(0, 1) * Between(0, 4);
            int max = k == 0 && !hasDeficit ? 90 : Between(5, 25);
            int cost = k == 0 ? 200 : 20 * Between(1, 4);
            Thermals.Add(new Thermal($"T{area}_{k}", area, min, max, cost));
        }
        for (int k = Areas == 1 ? Between(0, 7) : Between(0, 2); k > 0; k--)
            Plants.Add(new Reservoir($"H{area}_{k}", area, Between(5, 40), Between(20, 200)));
        if (area > 0)
            Links.Add(new Link($"L{area}", Between(0, area - 1), area, -Between(0, 1) * Between(0, 30), Between(0, 30)));
    }

    private void DeclarePlantsAndLinks()
    {
        foreach (var (name, area, min, max, cost) in Thermals)
            lines.Add($"thermal {name} {{ at = A{area}; power in {min} .. {max} MW; cost = {cost} $/MWh }}");
        foreach (var (name, area, max, storage) in Plants)
        {
            lines.Add(
                $$"""
                energy_reservoir {{name}} {
                  at = A{{area}}; storage <= {{storage}} MWh; initial = 50 %; final >= {{Between(0, 50)}} %
                  power <= {{max}} MW; inflow = {{Between(0, 20)}} MW; spill_cost = {{Between(0, 1)}} $/MWh
                }
                """
            );
        }
        string friction = isCoupled ? "; cost = 2 $/MWh; loss = 4 %" : "";
        foreach (var (name, from, to, min, max) in Links)
            lines.Add($"link {name} {{ from = A{from}; to = A{to}; flow in {min} .. {max} MW{friction} }}");
    }

    private void DeclareRiverAndMarket()
    {
        string pond = isCoupled ? "storage <= 0.02 hm3; initial = 0; final >= 0; balance = step" : "balance = stage";
        lines.Add(
            $$"""
            hydro Up {
              at = A0; storage <= 0.5 hm3; initial = 60 %; final >= 20 %
              inflow = 9 m3/s; turbine in 1 .. 30 m3/s; productivity = 0.8 MW/(m3/s)
            }
            hydro Down { at = A{{Areas - 1}}; turbine <= 25 m3/s; productivity = 0.4 MW/(m3/s); {{pond}} }
            cascade River { Up -> Down }
            market Pool { at = A0; price = 30 $/MWh; sale <= {{Between(0, 9)}} MW }
            """
        );
        if (!isCoupled)
            return;
        lines.Add(
            """
            battery Store {
              at = A0; storage <= 30 MWh; initial = 50 %; final >= 50 %
              charge <= 15 MW; discharge <= 15 MW; charge_efficiency = 90 %; discharge_efficiency = 95 %
            }
            """
        );
    }

    private void DeclareStudies()
    {
        string rare = "";
        if (!isCoupled && !Chance(0.6))
            rare = Chance(0.5) ? "T0_0.cost = 150 $/MWh" : "Up.productivity = 0.6 MW/(m3/s)";
        lines.Add(
            $$"""
            scenarios S: independent {
              outcome wet { Up.inflow = 20 m3/s; {{rare}} }
              outcome other { stages = 2 ..; A0.load = {{Hourly(20, 90)}}; W0.available = {{Hourly(0, 110)}} }
            }
            study whole: dispatch { scenarios = S; icf = icf }
            study nested: ddp { scenarios = S; icf = icf; gap = 1e-6 % }
            study sampled: sddp { scenarios = S; icf = icf; iterations = {{(isCoupled ? 150 : 100)}}; forward_paths = 2; simulations = 2 }
            """
        );
    }

    private int Between(int min, int max) => random.Next(min, max + 1);

    private bool Chance(double probability) => random.NextDouble() < probability;

    private string Hourly(int min, int max)
    {
        IEnumerable<int> values = Enumerable.Range(0, Stages * Steps).Select(_ => Between(min, max));
        return $"hourly([{string.Join(", ", values)}] MW)";
    }

    internal sealed record Thermal(string Name, int Area, int Min, int Max, int Cost);

    internal sealed record Reservoir(string Name, int Area, int Max, int Storage);

    internal sealed record Link(string Name, int From, int To, int Min, int Max);
}
