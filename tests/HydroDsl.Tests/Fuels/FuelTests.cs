namespace HydroDsl.Tests.Fuels;

/// <summary>Fuels, contracts and limits on totals, against figures worked out by hand.</summary>
public sealed class FuelTests : IDisposable
{
    /// <summary>1,000 MWh in each of three stages, and a last resort.</summary>
    private const string Grid = "horizon { stages = 3; step = 10 h }\narea Grid { load = 100 MW }\nthermal Dear { cost = 100 $/MWh }\n";

    private const string Burner = "thermal Unit { cost = 0; burn { fuel = Gas; efficiency = 50 % } }\n";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void A_plant_mixes_its_fuels_by_price_over_efficiency()
    {
        RunResult result = Run(
            """
            fuel Gas { price = [20, 40, 20] $/MWh; consumption <= 120 MW; emission_factor = 0.2 t/MWh }
            fuel Oil { price = 24 $/MWh }
            thermal Unit { cost = 2 $/MWh; burn { fuel = Gas; efficiency = 50 % }; burn { fuel = Oil; efficiency = 40 %; power <= 90 MW } }
            """
        );

        Near.Equal([60, 10, 60], result.Column("burn", "power [MW]", "Unit.burn[Gas]"));
        Near.Equal([24, 4, 24], result.Column("burn", "emission [t/h]", "Unit.burn[Gas]"));
        Near.Equal([1000, 2250, 1000], result.Column("fuel", "delivery [MWh]", "Oil"));
        Near.Equal(2 * (600 * 40 + 400 * 60) + 100 * 80 + 900 * 60, result.Number("costs", "fuel"));
        Near.Equal(3000 * 2, result.Number("costs", "thermal"));
    }

    [Fact]
    public void A_stock_is_filled_while_fuel_is_cheap()
    {
        RunResult result = Run(Burner + "fuel Gas { price = [10, 30, 20] $/MWh; storage <= 1500 MWh; initial = 20 %; final >= 100 MWh }");

        Near.Equal([3200, 500, 2100], result.Column("fuel", "delivery [MWh]"));
        Near.Equal([1500, 0, 100], result.Column("fuel", "storage [MWh]"));
        Near.Equal([10, 30, 20], result.Column("fuel", "fuel_value [$/MWh]"));
    }

    [Fact]
    public void A_constraint_limits_two_stocks_together()
    {
        RunResult result = Run(
            """
            for f in 1 .. 2 {
              fuel Heap[f] { price = [10, 20 + f, 40] * 1 $/MWh; storage <= 900 MWh; initial = 0; final >= 0; delivery <= [9, 9, 0] GWh }
            }
            thermal Unit { cost = 0; for f in 1 .. 2 { burn { fuel = Heap[f]; efficiency = 100 % } } }
            constraint Yard: Heap[1].storage + Heap[2].storage <= 700 MWh
            constraint Port: Heap[1].delivery + Heap[2].delivery <= 1600 MWh penalty 1 $/MWh
            """
        );

        Near.Equal(1700 * 10 + 100 + 1000 * 21 + 300 * 100, result.Objective);
    }

    [Theory]
    [InlineData("amount = 5000 MWh; stages = 1 .. 2", 4000 * 60 + 1000 * 60 + 1000 * 100)]
    [InlineData("amount = 3000 MWh; stages = 2 ..; price = 5 $/MWh", 3000 * 5 + 3000 * 100)]
    public void What_is_not_taken_is_paid_for(string terms, double cost) =>
        Near.Equal(cost, Run(Burner + $"fuel Gas {{ price = 60 $/MWh; take_or_pay {{ {terms} }} }}").Objective);

    [Theory]
    [InlineData("", 3000 * 20 + 2400 * 80, 400)]
    [InlineData("stages = 2 ..", 3000 * 20 + 1400 * 80, 400)]
    [InlineData("emission_factor = 0.05 t/MWh", 3000 * 20 + 1800 * 80, 800)]
    public void An_emission_cap_counts_its_own_stages(string terms, double cost, double price)
    {
        const string Gas = "fuel Gas { price = 10 $/MWh; emission_factor = 0.1 t/MWh }\n";
        RunResult result = Run(Burner + Gas + $"emission_cap Cap {{ emission <= 120 t; {terms} }}");

        Near.Equal(cost, result.Objective);
        Near.Equal(price, result.Column("emission_cap", "emission_price [$/t]")[^1]);
    }

    [Fact]
    public void An_emission_cap_counts_its_own_fuels_and_plants_and_its_penalty_once()
    {
        RunResult result = Run(
            """
            fuel Gas { price = 1 $/MWh; emission_factor = 1 t/MWh }
            fuel Oil { price = 1 $/MWh; emission_factor = 1 t/MWh }
            thermal A { power = 10 MW; cost = 0; burn { fuel = Gas; efficiency = 100 %; emission_factor = 2 t/MWh } }
            thermal B { power = 20 MW; cost = 0; burn { fuel = Oil; efficiency = 100 % } }
            thermal C { power = 70 MW; cost = 0; burn { fuel = Gas; efficiency = 100 % } }
            emission_cap Cap { fuels = Gas; plants = [A, B]; stages = [1, 2]; emission <= 150 t penalty 7 $/t }
            """
        );

        Near.Equal([200, 400, 400], result.Column("emission_cap", "emission [t]"));
        Near.Equal(250 * 7, result.Number("costs", "penalty"));
    }

    [Theory]
    [InlineData("price = 30 $/MWh", 1200 * 30 + 1800 * 100)]
    [InlineData("price = 30 $/MWh; energy <= 700 MWh", 700 * 30 + 2300 * 100)]
    [InlineData("price = 130 $/MWh; energy >= 700 MWh", 700 * 130 + 2300 * 100)]
    [InlineData("price = 130 $/MWh; energy = 700 MWh penalty 10 $/MWh", 700 * 10 + 3000 * 100)]
    public void A_contract_keeps_to_its_window_and_its_energy(string terms, double cost) =>
        Near.Equal(cost, Run($"contract Deal {{ in_service = 1 .. 2; power <= 60 MW; {terms} }}").Objective);

    [Theory]
    [InlineData(0.02, 3000 * 100)]
    [InlineData(0.03, 1200 * (130 - 0.03 * 1200) + 1800 * 100)]
    public void A_concave_price_is_worth_all_or_nothing(double discount, double cost)
    {
        string terms = $"in_service = 1 .. 2; power <= 60 MW; price = 130 $/MWh; volume_discount = {discount} $/MWh/MWh";
        RunResult result = sandbox.Run(Grid + $"contract Deal {{ {terms} }}\nstudy s: nonlinear {{}}");

        Near.Equal(cost, result.Objective);
        Near.Equal(cost, result.Bound);
    }

    [Theory]
    [InlineData("share = [50, 20, 40] %", new double[] { 500, 500, 1200 })]
    [InlineData("share = [10, 20, 30] %; basis = horizon", new double[] { 300, 600, 900 })]
    public void A_market_share_is_met_by_the_end_of_each_stage(string terms, double[] energy)
    {
        RunResult result = Run(
            $$"""
            thermal Own { cost = [150, 140, 130] $/MWh }
            hydro Mill { inflow = [10, 0, 10] m3/s; turbine <= 10 m3/s; productivity = 1 MW/(m3/s) }
            market_share Ours { plants = [Own, Mill]; {{terms}} }
            """
        );

        Near.Equal(energy, result.Column("market_share", "energy [MWh]"));
    }

    [Fact]
    public void Stocks_and_totals_are_states_on_which_all_studies_agree()
    {
        string source = """
            horizon { stages = 4; step = 10 h; discount_factor = 0.97; block Peak { share = 30 % }; block Base { share = 70 % } }
            area Grid { load = by_block([150, 90] MW); deficit { cost = 500 $/MWh } }
            fuel Gas { price = 30 $/MWh; emission_factor = 0.2 t/MWh; take_or_pay { amount = 3000 MWh; stages = 1 .. 3 } }
            fuel Coal {
              price = [8, 14, 9, 16] $/MWh; emission_factor = 0.35 t/MWh
              storage <= 2 GWh; initial = 10 %; final_value = 5 $/MWh; delivery <= 2500 MWh
            }
            thermal Dual {
              power <= 70 MW; cost = 1 $/MWh
              burn { fuel = Gas; efficiency = 50 % }; burn { fuel = Coal; efficiency = 30 % }
            }
            thermal Steam { power <= 80 MW; cost = 2 $/MWh; burn { fuel = Coal; efficiency = 40 % } }
            contract Deal { in_service = 2 ..; power <= 40 MW; energy in 300 .. 800 MWh; price = 70 $/MWh }
            emission_cap Cap { emission <= 2600 t }
            market_share Ours { plants = [Dual]; share = 25 % }
            scenarios Swing: independent {
              outcome calm { stages = 2 ..; Gas.price = 22 $/MWh; Grid.load = by_block([120, 70] MW) }
              outcome cold { stages = 2 ..; Gas.price = 45 $/MWh }
            }
            study a: dispatch { scenarios = Swing }
            study b: ddp { scenarios = Swing }
            study c: sddp { scenarios = Swing; iterations = 300 }
            study d: nonlinear { scenarios = Swing }
            """;
        RunResult whole = sandbox.Run(source);

        Assert.Equal(6, whole.Number("stage_size", "states"));
        Assert.All(["b", "c", "d"], study => Near.Equal(whole.Objective, sandbox.Run(source, "--study", study).Bound, 1e-5));
    }

    [Fact]
    public void A_total_starts_afresh_in_each_cycle()
    {
        RunResult result = sandbox.Run(
            """
            horizon { stages = 2; step = 10 h; discount_factor = 0.5; cyclic = true }
            area Grid { load = 100 MW }
            thermal Dear { cost = 100 $/MWh }
            contract Deal { price = 0; energy <= 1500 MWh }
            study s: sddp { iterations = 60 }
            """
        );

        Near.Equal(0.5 * 500 * 100 / (1 - 0.25), result.Bound, 1e-4);
    }

    [Fact]
    public void A_committed_unit_runs_only_as_long_as_its_fuel_keeps_it_above_its_minimum()
    {
        RunResult result = sandbox.Run(
            Grid
                + """
                fuel Gas { price = 10 $/MWh; storage <= 3 GWh; initial = 2200 MWh; final >= 0; delivery = 0 }
                thermal Unit { power in 60 .. 100 MW; cost = 0; commitment {}; burn { fuel = Gas; efficiency = 50 % } }
                study s: commitment {}
                """
        );

        Near.Equal(2000 * 100, result.Objective);
    }

    [Fact]
    public void The_immediate_cost_function_changes_no_cost()
    {
        string Source(string icf) =>
            $$"""
                horizon { stages = 2; step = 1 day; resolution = 1 h }
                area Grid { load = hourly([60 + 3 * mod(7 * t, 24) for t in 1 .. 48] * 1 MW) }
                thermal Dear { power <= 200 MW; cost = 100 $/MWh }
                fuel Gas {
                  price = 20 $/MWh; emission_factor = 0.2 t/MWh
                  delivery <= [3, 1] GWh; storage <= 500 MWh; initial = 0; final >= 0
                }
                thermal Unit { power <= 80 MW; cost = 1 $/MWh; burn { fuel = Gas; efficiency = 50 % } }
                contract Deal { power <= 30 MW; energy <= 900 MWh; price = 50 $/MWh }
                emission_cap Cap { emission <= 700 t }
                market_share Ours { plants = Dear; share = 45 % }
                study s: dispatch { icf = {{icf}} }
                """;

        Near.Equal(sandbox.Run(Source("off")).Objective, sandbox.Run(Source("auto")).Objective);
    }

    [Theory]
    [InlineData(
        "contract Deal { price = 9 $/MWh; power <= 1 MW; volume_discount = 1 $/MWh/GWh }\nstudy s: sddp {}",
        "the sddp study s cannot honour it"
    )]
    [InlineData("contract Deal { price = 9 $/MWh; volume_discount = 1 $/MWh/GWh }\nstudy s: nonlinear {}", "would fall without end")]
    [InlineData("contract Deal { price = 9 $/MWh; energy <= [1, 2, 3] GWh }", "so it is one value")]
    [InlineData("contract Deal { price = 9 $/MWh; energy <= 50 % }", "an energy")]
    [InlineData("fuel Gas { price = 0 }\n" + Burner + "emission_cap Cap { emission <= 1 t }", "Cap counts nothing")]
    [InlineData("fuel Gas { price = 0 }\n" + Burner + "emission_cap Cap { fuels = [Gas, Unit] }", "the name of a fuel")]
    [InlineData(
        "fuel Gas { price = 0 }\nthermal Unit { cost = 0; for k in 1 .. 2 { burn { fuel = Gas; efficiency = 50 % } } }",
        "Unit already burns Gas"
    )]
    [InlineData("fuel Gas { price = 0 }\nstudy s: dispatch {}", "No plant burns Gas")]
    public void Mistakes_are_named_by_the_check(string rest, string message) =>
        Assert.Contains(message, Cases.Messages(new Cases().Check(Grid + rest)), StringComparison.Ordinal);

    private RunResult Run(string system) => sandbox.Run($"{Grid}{system}\nstudy s: dispatch {{}}");
}
