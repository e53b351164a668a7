using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Tests.ImmediateCost;

/// <summary>The worked examples of Metello's thesis, with the loads that its tables use.</summary>
public sealed class ThesisTests
{
    private const string OneArea = """
        param water = 20 MWh
        param icf = "exact"
        param hours = 3
        horizon { stages = 1; step = hours * 1 h; resolution = 1 h }
        area A { load = hourly([24, 30.8, 10.92] MW) }
        thermal T1 { at = A; power <= 10 MW; cost = 8 $/MWh }
        thermal T2 { at = A; power <= 5 MW; cost = 12 $/MWh }
        thermal T3 { at = A; power <= 20 MW; cost = 15 $/MWh }
        energy_reservoir H { at = A; storage <= 100 MWh; initial = water; final >= 0; power <= 10 MW }
        study compact: dispatch { icf = icf }

        """;

    private const string TwoAreas =
        OneArea
        + """
            area B { load = hourly([30, 20, 24] MW) }
            thermal T4 { at = B; power <= 35 MW; cost = 10 $/MWh }
            link AB { from = A; to = B; flow in -20 .. 15 MW }
            """;

    [Theory]
    [InlineData(30, 362.36, new[] { 10, 10, 10.0 }, new[] { 10, 10, 0.92 }, new[] { 4, 5, 0.0 }, new[] { 0, 5.8, 0 })]
    [InlineData(20.92, 435, new[] { 10, 10, 0.92 }, new[] { 10, 10, 10.0 }, new[] { 4, 5, 0.0 }, new[] { 0, 5.8, 0 })]
    [InlineData(19, 458.04, new[] { 9, 10, 0.0 }, new[] { 10, 10, 10.0 }, new[] { 5, 5, 0.92 }, new[] { 0, 5.8, 0 })]
    [InlineData(0, 743.04, new[] { 0, 0, 0.0 }, new[] { 10, 10, 10.0 }, new[] { 5, 5, 0.92 }, new[] { 9, 15.8, 0 })]
    public void Each_vertex_has_the_cost_and_hours_of_tables_2_5_to_2_8(
        double water,
        double cost,
        double[] hydro,
        double[] first,
        double[] second,
        double[] third
    )
    {
        using var sandbox = new Sandbox();
        foreach (string form in (string[])["exact", "aggregated"])
        {
            RunResult run = sandbox.Run(OneArea, "--set", $"water={water} MWh", "--set", $"icf={form}");
            Near.Equal(cost, run.Objective);
            Near.Equal(hydro, run.Column("energy_reservoir", "power [MW]"));
            foreach (var (name, power) in new[] { ("T1", first), ("T2", second), ("T3", third) })
                Near.Equal(power, run.Column("thermal", "power [MW]", name));
        }
    }

    [Theory]
    [InlineData(OneArea, 128, new[] { 10, 4, 0.0 })]
    [InlineData(TwoAreas, 420, new[] { 10, 0, 0, 34.0 })]
    public void The_first_hour_is_that_of_tables_2_3_and_2_4_and_of_section_4_9(string source, double cost, double[] power)
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(source, "--set", "hours=1");
        Near.Equal(cost, run.Objective);
        Near.Equal(power, run.Column("thermal", "power [MW]"));
    }

    [Fact]
    public void The_cuts_of_the_first_hour_are_those_of_table_4_2()
    {
        var model = new Cases().Check(TwoAreas).Lower("compact");
        var compiled = ModelLoader.Instantiate(RoslynCompiler.Compile(ModelEmitter.Emit(model)));
        HourlyGrid grid = new CompactStage(compiled, model.Data, 0, withReports: false).Grids[0];
        Supply[] supplies = [.. grid.Levels.SelectMany(level => level), .. grid.Sources];
        double Cut(int areas)
        {
            double needOutside = grid.Needs.Where((_, area) => !BitSet.Contains(areas, area)).Sum(need => need[0]);
            double supplyInside = supplies.Where(supply => BitSet.Contains(areas, supply.Area)).Sum(supply => supply.Room[0]);
            return grid.ImportLimit(areas)[0] + needOutside + supplyInside;
        }

        Near.Equal([80, 54, 95, 74], [Cut(0b11), Cut(0b00), Cut(0b01), Cut(0b10)]);
    }

    [Theory]
    [InlineData("exact", "market M { at = A; price = hourly([5, 9, 7] $/MWh); sale <= 1 MW }", "(14,28)", "a price of M differs")]
    [InlineData("aggregated", "link L { from = A; to = B; flow <= 1 MW; loss = 2 % }", "(14,49)", "L has a loss")]
    [InlineData("aggregated", "market M { at = A; price = 1 $/MWh }", "(14,1)", "no hard maximum")]
    public void A_form_that_cannot_hold_names_the_line_in_the_way(string form, string line, string place, string reason)
    {
        string messages = Cases.Messages(new Cases { Settings = { ["icf"] = form } }.Check($"{TwoAreas}\n{line}"));
        Assert.Contains($"{place}: error HY4010", messages, StringComparison.Ordinal);
        Assert.Contains(reason, messages, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1 h", "", "icf = off, because with fewer than 24 steps")]
    [InlineData("5 min", "", "icf = exact (closed form), because it is the fastest")]
    [InlineData("5 min", "battery S { at = A; storage <= 9 MWh; initial = 0; final >= 0 }", "S balances its charge in every step")]
    public void Auto_says_what_it_took_and_why(string resolution, string line, string choice)
    {
        using var sandbox = new Sandbox();
        string system = OneArea.Replace("resolution = 1 h", $"resolution = {resolution}", StringComparison.Ordinal);
        string battery = line.Replace("final >= 0", "final >= 0; charge <= 2 MW", StringComparison.Ordinal);
        string file = sandbox.Write("case.hydro", system + battery);
        Assert.Contains(choice, sandbox.Hydro("explain", file, "--set", "icf=auto").Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dispatch {")]
    [InlineData("sddp { iterations = 3;")]
    public void An_hour_that_cannot_be_served_is_explained_by_its_own_rows(string study)
    {
        using var sandbox = new Sandbox();
        string overloaded = OneArea.Replace("30.8", "45.5", StringComparison.Ordinal);
        string file = sandbox.Write("case.hydro", overloaded.Replace("dispatch {", study, StringComparison.Ordinal));
        CommandResult result = sandbox.Hydro("run", file, "--out", sandbox.PathOf("out"));
        Assert.Equal(3, result.ExitCode);
        Assert.Contains("T3", result.Error, StringComparison.Ordinal);
    }
}
