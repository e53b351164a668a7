namespace HydroDsl.Tests.Open;

/// <summary>With any general part, the form that the compiler chooses for a stage's hours costs what the LP with every hour does.</summary>
public sealed class HourlyRuleTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("cost Carbon: 30 $/MWh * Coal.power + 7 $/h")]
    [InlineData("cost Each: 3 $/MW * Coal.power")]
    [InlineData("cost Kept: -900 $/hm3 * Lake.storage")]
    [InlineData("constraint C: total(Coal.power) <= 2 GWh")]
    [InlineData("constraint C: total(Lake.power, per = 12 h) <= 200 MWh")]
    [InlineData("constraint C: average(Gas.power, per = stage) >= 30 MW penalty 20 $/MWh")]
    [InlineData("constraint C: total(Coal.power / 1 MW) <= 2000")]
    [InlineData("variable Size { value <= 50 MW; per = stage }; cost Rent: 500 $/MW * Size; thermal New { power <= Size; cost = 5 $/MWh }")]
    [InlineData("variable Over { value >= Gas.power - 10 MW }; cost Tariff: 20 $/MWh * Over")]
    [InlineData("variable X { value <= 3; value >= 5 penalty 10 $ }; uncertain U { value = 3 m }")]
    [InlineData("constraint C: Coal.power <= 20 MW if Grid.load < 100 MW")]
    public void The_chosen_form_costs_what_every_hour_does(string rule)
    {
        string source = $$"""
            param icf = "auto"
            horizon { stages = 2; step = 1 day; resolution = 1 h }
            area Grid { load = hourly([70 + 4 * mod(h, 24) for h in 1 .. 48] MW); deficit { cost = 500 $/MWh } }
            thermal Coal { power <= 60 MW; cost = 20 $/MWh }
            thermal Gas { power <= 100 MW; cost = 70 $/MWh }
            hydro Lake { storage <= 10 hm3; initial = 50 %; final >= 10 %; turbine <= 60 m3/s; productivity = 1 MW/(m3/s) }
            {{rule}}
            study plan: sddp { icf = icf; iterations = 60; simulations = 1 }
            """;

        Near.Equal(sandbox.Run(source, "--set", "icf=off").Bound, sandbox.Run(source).Bound, 1e-4);
    }
}
