namespace HydroDsl.Tests.Runs;

/// <summary>Reserve products, against values worked by hand.</summary>
public sealed class ReserveProductTests : IDisposable
{
    private const string Hour = """
        horizon { stages = 1; step = 1 h }
        area Grid {}
        market Pool { price = 50 $/MWh }
        study plan: dispatch {}

        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void A_sale_takes_the_place_of_energy_that_earns_less()
    {
        RunResult run = sandbox.Run(
            Hour
                + """
                hydro Lake {
                  storage <= 100 hm3; initial = 50 %; final >= 0; turbine <= 100 m3/s
                  productivity = 1 MW/(m3/s); turbine_cost = 30 $ / 3600 m3
                }
                reserve Fcr { from = Lake; direction = both; price = 25 $/MWh; amount <= 30 MW }
                """
        );

        // Energy earns 20 $/MWh and reserve 25.
        Near.Equal(-(70 * 20 + 30 * 25), run.Objective);
        Near.Equal(20, run.Column("reserve", "marginal_cost [$/MWh]")[0]);
        Near.Equal(30, run.Column("reserve_share", "amount [MW]", "Fcr.from[Lake]")[0]);
    }

    [Fact]
    public void A_requirement_is_met_by_the_cheapest_providers()
    {
        RunResult run = sandbox.Run(
            Hour
                + """
                thermal Gas { power <= 100 MW; cost = 40 $/MWh }
                battery Store { storage <= 10 MWh; initial = 4 MWh; final = 4 MWh; charge <= 20 MW; discharge <= 20 MW }
                reserve Fcr { from = [Gas, Store]; amount >= 30 MW; duration = 30 min }
                """
        );

        // 4 MWh give 8 MW for half an hour. Gas holds the other 22 MW, each of which would have earned 10 $.
        Near.Equal(-78 * 10, run.Objective);
        Near.Equal(8, run.Column("reserve_share", "amount [MW]", "Fcr.from[Store]")[0]);
    }
}
