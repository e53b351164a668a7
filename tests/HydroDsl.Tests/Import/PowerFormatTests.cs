using System.Text;

namespace HydroDsl.Tests.Import;

public sealed class PowerFormatTests
{
    private const string Matpower = """
        function mpc = three  % Made up. 100% of it.
        mpc.version = '2';
        mpc.baseMVA = 50;
        mpc.bus = [
            1 3 0   0 0  0 1 1 0 230 1 1.1 0.9;
            2 2 0   0 0  0 1 1 0 230 1 1.1 0.9;
            3 1 140 9 10 0 2 1 0 230 1 1.1 0.9;  % with a shunt
            4 4 70  0 0  0 2 1 0 230 1 1.1 0.9;
        ];
        mpc.gen = [
            1, 0, 0, 9, -9, 1, 50, 1, 200, 0
            2, 0, 0, 9, -9, 1, 50, 1, 200, 10
            3, 0, 0, 9, -9, 1, 50, 0, 200, 0
        ];
        mpc.branch = [
            1 3 0 0.1  0 80 0 0 0 0 1 -360 360;
            1 2 0 0.05 0 0  0 0 2 0 1 -360 360;
            2 3 0 0.1  0 0  0 0 0 0 1 ...
                -360 360;
            2 3 0 0.1  0 0  0 0 0 0 0 -360 360;
        ];
        mpc.gencost = [
            2 0 0 2 10 5 0 0 0 0;
            1 0 0 3 10 300 40 900 200 5700;
            2 0 0 3 0.1 1 0 0 0 0;
        ];
        mpc.bus_name = { 'One'; '50% two'; 'Three'; 'Four' };
        """;

    private const string Pglib = """
        { "time_periods": 3, "demand": [20, 70, 70], "reserves": [0, 0, 0],
          "thermal_generators": { "=G 1": {
            "must_run": 0, "power_output_minimum": 10, "power_output_maximum": 60, "ramp_up_limit": 30, "ramp_down_limit": 60, "ramp_startup_limit": 60, "ramp_shutdown_limit": 60,
            "time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 2,
            "startup": [{ "lag": 1, "cost": 100 }, { "lag": 3, "cost": 900 }],
            "piecewise_production": [{ "mw": 10, "cost": 200 }, { "mw": 30, "cost": 400 }, { "mw": 60, "cost": 1000 }] } },
          "renewable_generators": { "W": { "power_output_minimum": [5, 0, 0], "power_output_maximum": [20, 30, 10] } } }
        """;

    /// <summary>Two thirds of what bus 1 makes, and a third of bus 2's, pass the line of 80 MW: so 90 and 60 MW.</summary>
    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-16", "\r\n")]
    public void A_matpower_case_gives_its_dc_optimum(string encoding, string newline)
    {
        using var sandbox = new Sandbox();
        File.WriteAllText(sandbox.PathOf("three.m"), Matpower.ReplaceLineEndings(newline), Encoding.GetEncoding(encoding));
        CommandResult result = sandbox.Hydro("import", "matpower", sandbox.PathOf("three.m"), "--out", sandbox.PathOf("case"));
        Assert.All(["isolated buses", "rows of gen that are out of service: 3", "bus_name"], words => Assert.Contains(words, result.Out + result.Error, StringComparison.Ordinal));
        RunResult run = sandbox.RunFile(sandbox.PathOf("case/case.hydro"));
        Near.Equal([90, 60], run.Column("thermal", "power [MW]"));
        Near.Equal(5 + 900 + 900 + 20 * 30, run.Objective);
    }

    /// <summary>It starts in the first hour while it is still warm, and ramps by 30 at most: 10, 40 and 60 MW.</summary>
    [Fact]
    public void A_pglib_case_gives_the_optimum_of_its_own_model()
    {
        using var sandbox = new Sandbox();
        sandbox.Hydro("import", "pglib-uc", sandbox.Write("uc.json", Pglib), "--out", sandbox.PathOf("case"));
        Near.Equal(100 + 200 + 600 + 1000, sandbox.RunFile(sandbox.PathOf("case/case.hydro"), "--set", "gap=0 %").Objective);
    }

    [Theory]
    [InlineData("matpower", "3 1 140", "3 1 14O", "(7,9): error HY3006: '14O' is not a number")]
    [InlineData("matpower", "1 3 0 0.1 ", "1 7 0 0.1 ", "There is no bus 7")]
    [InlineData("matpower", "mpc.bus_name", "mpc.branch(:, 4) = 1;\nmpc.bus_name", "is read, not run")]
    [InlineData("matpower", "mpc.gencost", "mpc.costs", "no mpc.gencost")]
    [InlineData("pglib-uc", "\"time_up_minimum\": 1,", "", "has no 'time_up_minimum'")]
    [InlineData("pglib-uc", "[20, 70, 70]", "[20, 70]", "2 values for 3 periods")]
    [InlineData("pglib-uc", "} } }", "", "not valid JSON")]
    public void A_bad_file_is_refused_with_its_fault(string format, string good, string bad, string message)
    {
        using var sandbox = new Sandbox();
        CommandResult result = sandbox.Hydro("import", format, sandbox.Write("in.txt", (format == "matpower" ? Matpower : Pglib).Replace(good, bad, StringComparison.Ordinal)), "--out", sandbox.PathOf("case"));
        Assert.Equal((1, false), (result.ExitCode, Directory.Exists(sandbox.PathOf("case"))));
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [SharedFact]
    public void A_public_pglib_case_lands_around_its_published_optimum()
    {
        using var sandbox = new Sandbox();
        sandbox.Hydro("import", "pglib-uc", Path.Combine(Repository.Shared, "data", "pglib-uc", "rts_gmlc-2020-07-06.json"), "--out", sandbox.PathOf("case"));
        RunResult run = sandbox.RunFile(sandbox.PathOf("case/case.hydro"));
        Assert.InRange(run.Objective, 3_728_825, 3_729_195 / 0.99);
        Assert.InRange(run.Bound, 3_728_825 * 0.99, 3_729_195);
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
    }
}
