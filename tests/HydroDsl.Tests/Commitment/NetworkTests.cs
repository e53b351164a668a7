namespace HydroDsl.Tests.Commitment;

public sealed class NetworkTests
{
    /// <summary>The three-bus system of HydroPowerModels.jl, whose tests give the costs.</summary>
    [Theory]
    [InlineData("0", false, 39_000)]
    [InlineData("200", false, 6000)]
    [InlineData("0", true, 39_010.144)]
    [InlineData("200", true, 6016.68)]
    [InlineData("[80, 70, 60, 50, 40, 30, 20, 30, 40, 50, 60, 70]", true, 11_000)]
    public void Three_buses_cost_what_is_published(string inflow, bool withResistance, double cost)
    {
        using var sandbox = new Sandbox();
        string Line(int from, int to, double x, double r, int limit)
        {
            double reactance = withResistance ? (r * r + x * x) / x : x;
            return $"link L{from}{to} {{ from = B[{from}]; to = B[{to}]; reactance = {reactance} pu; flow <= {limit} MW }}";
        }

        string file = sandbox.Write(
            "case.hydro",
            $$"""
            horizon { stages = 12; step = 1 h }
            area System { deficit { cost = 1000 $/MWh } }
            bus B[1] {}; bus B[2] {}; bus B[3] { load = 100 MW }
            hydro Lake {
              at = B[1]; power <= 80 MW; productivity = 1 MW/(m3/s)
              storage <= 0.54 hm3; initial = 0.18 hm3; final >= 0; inflow = {{inflow}} m3/s
            }
            thermal Cheap { at = B[2]; power <= 100 MW; cost = 20 $/MWh }
            thermal Dear { at = B[3]; power <= 50 MW; cost = 100 $/MWh }
            {{Line(1, 3, 1, 0.065, 100)}}; {{Line(2, 3, 0.5, 0.025, 65)}}; {{Line(1, 2, 1, 0.042, 25)}}
            study one: dispatch {}
            study sampled: sddp { iterations = 40 }
            study whole: commitment {}
            """
        );
        foreach (string study in (string[])["one", "sampled", "whole"])
            Near.Equal(cost, sandbox.RunFile(file, "--study", study).Objective);
    }

    /// <summary>The commitment study uses PTDFs and lazy limits, and the dispatch uses angles.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Lazy_limits_agree_with_angles_on_islands_and_parallel_lines(int seed)
    {
        using var sandbox = new Sandbox();
        var random = new Random(seed);
        List<string> lines =
        [
            "horizon { stages = 3; step = 1 h }",
            "area All { load = 30 MW; deficit { depth = 9 MW; cost = 300 $/MWh }; deficit { cost = 900 $/MWh } }",
        ];
        for (int b = 0; b < 9; b++)
        {
            string loads = $"[{random.Next(60)}, {random.Next(60)}, {random.Next(60)}]";
            lines.Add($"bus B[{b}] {{ load = {loads} MW; angle <= {random.Next(2, 9)} deg }}");
            lines.Add($"thermal T[{b}] {{ at = B[{b}]; power <= {random.Next(2) * 120} MW; cost = {random.Next(10, 90)} $/MWh }}");

            // Buses 0 to 4 are one island, 5 to 7 another, and 8 stands alone.
            for (int k = 0; b is not (0 or 5 or 8) && k < 3; k++)
            {
                string extra = random.Next(7) switch
                {
                    0 => "in_service = 2 ..",
                    1 => "cost = 1 $/MWh",
                    2 => "phase_shift = 0.3 deg",
                    3 => "angle <= 2 deg",
                    4 => "flow <= 5 MW penalty 4 $/MWh",
                    _ => "",
                };
                int from = random.Next(b < 5 ? 0 : 5, b);
                string limits = $"reactance = 0.{random.Next(10, 40)} pu; flow <= {random.Next(10, 30)} MW";
                lines.Add($"link L[{b}, {k}] {{ from = B[{from}]; to = B[{b}]; {limits}; {extra} }}");
            }
        }
        lines.Add(
            """
            link Cable { from = B[4]; to = B[5]; flow in -12 .. 12 MW }
            constraint Corridor: L[1, 0].flow + L[2, 0].flow in -15 .. 15 MW
            study one: dispatch {}
            study whole: commitment {}
            """
        );
        string file = sandbox.Write("case.hydro", string.Join('\n', lines));
        RunResult lazy = sandbox.RunFile(file, "--study", "whole");
        Near.Equal(sandbox.RunFile(file).Objective, lazy.Number("commitment", "relaxation"));
        Assert.InRange(lazy.Number("commitment", "line_limits_added"), 1, lazy.Number("commitment", "line_limits") - 1);
        Assert.Equal(0, lazy.Number("schedule_audit", "broken_limits"));
        double supply = lazy.Column("thermal", "power [MW]").Sum() + lazy.Column("area", "deficit [MW]").Sum();
        Near.Equal(lazy.Column("area", "load [MW]").Sum(), supply);
    }

    [Fact]
    public void An_angle_limit_holds_the_flow_to_what_the_reactance_gives()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            """
            horizon { stages = 1; step = 1 h }
            area All { deficit { cost = 500 $/MWh } }
            bus Town { load = 100 MW }
            bus Dam { reference = true }
            link Line { from = Dam; to = Town; reactance = 0.2 pu; angle <= 0.1 rad }
            thermal Gas { at = Dam; cost = 10 $/MWh }
            study one: dispatch {}
            """
        );
        Near.Equal([50], run.Column("link", "flow [MW]"));
        Near.Equal([-0.1 * 180 / Math.PI, 0], run.Column("bus", "angle [deg]"));
        Near.Equal([500, 10], run.Column("bus", "price [$/MWh]"));
    }
}
