using System.Text.Json;
using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Tests.Runs;

/// <summary>Every run of every test must pass the audit. These show that it can fail.</summary>
public sealed class AuditTests : IDisposable
{
    private const string Source = """
        horizon { stages = 2; step = 100 h; resolution = 50 h }
        area North { load = 30 MW }
        area South { load = 150 MW }
        link Tie { from = North; to = South; flow <= 60 MW }
        thermal Gas { at = South; power <= 200 MW; cost = 50 $/MWh }
        hydro Upper {
          at = North; storage <= 50 hm3; initial = 20 hm3; final >= 10 hm3
          inflow = 10 m3/s; turbine <= 90 m3/s; productivity = 1 MW/(m3/s)
        }
        hydro Lower { at = North; turbine <= 18 m3/s; productivity = 0.5 MW/(m3/s) }
        cascade River { Upper -> Lower after 20 h }
        study s: dispatch {}
        """;

    private static readonly string[] Topics = ["water", "power", "bounds", "costs"];

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>The generated code is given a fault, as a wrong lowering would. The solver is content, since its rows hold.</summary>
    [Theory]
    [InlineData("0.0036", "0.0035", "water", "the balance of Upper")]
    [InlineData("-flow[step]", "-0.9 * flow[step]", "power", "the power balance of North")]
    [InlineData(
        "storage[stage] >= minFinal[stage]",
        "storage[stage] >= 0.5 * minFinal[stage]",
        "bounds",
        "'min_final' of Upper is off by 5 in scenario 1, stage 2"
    )]
    [InlineData("turbine[step] <= maxTurbine[step]", "turbine[step] <= 2 * maxTurbine[step]", "bounds", "'max_turbine' of Lower")]
    [InlineData("cost[step] * step.Hours", "cost[step] * 49", "costs", "the thermal cost")]
    public void A_fault_in_the_formulation_is_caught(string sound, string faulty, string topic, string finding)
    {
        var model = new Cases().Check(Source).Lower("s");
        string code = ModelEmitter.Emit(model);
        Assert.True(code.Contains(sound, StringComparison.Ordinal), code);
        IModel faultyModel = ModelLoader.Instantiate(RoslynCompiler.Compile(code.Replace(sound, faulty, StringComparison.Ordinal)));

        RunSummary summary = Runner.Run(faultyModel, model.Data, new RunOptions());

        JsonElement audit = JsonSerializer.Deserialize<JsonElement>(summary.ToJson()).GetProperty("audit");
        Assert.Equal([topic], Topics.Where(name => audit.GetProperty(name).GetDouble() > 1e-6));
        Assert.Contains(finding, Assert.Single(summary.Warnings), StringComparison.Ordinal);
        Assert.StartsWith("case.hydro: warning HY5004", Cli.Output.SummaryPrinter.Failure(summary, model), StringComparison.Ordinal);
    }

    [Fact]
    public void A_soft_total_is_checked_only_where_its_window_closes()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 3; step = 10 h }
            area Grid { load = 10 MW; deficit { cost = 900 $/MWh } }
            contract Deal { in_service = 1 .. 2; power <= 10 MW; price = 1 $/MWh; energy <= 150 MWh penalty 2 $/MWh }
            study s: dispatch {}
            """
        );
        Assert.Equal(0, run.Number("audit", "failed"));
        Near.Equal([100], run.Column("violations", "cost [$]"));
    }

    [Fact]
    public void The_sound_formulation_passes()
    {
        RunResult run = sandbox.Run(Source);
        Assert.Equal(0, run.Number("audit", "failed"));
        Assert.InRange(run.Number("audit", "checks"), 60, 200);
    }

    [Theory]
    [InlineData("dispatch { scenarios = Rain }")]
    [InlineData("ddp { scenarios = Rain }")]
    public void Each_soft_bound_that_gives_way_is_listed_with_its_cost(string study)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 2; step = 100 h; discount_factor = 0.5 }
            area Grid { load = 5 MW; deficit { cost = 1 $/MWh } }
            hydro Weir { inflow = 30 m3/s; productivity = 1 MW/(m3/s); turbine <= 50 m3/s penalty 1 $/hm3
              outflow >= 25 m3/s penalty 1000 $/hm3 }
            hydro Pond { storage <= 9 hm3; initial = 2 hm3; productivity = 0.001 MW/(m3/s); final >= 5 hm3 penalty 10 $/hm3 }
            scenarios Rain: independent {
              outcome dry { stages = 2; probability = 0.25; Weir.inflow = 15 m3/s }
              outcome wet { stages = 2; probability = 0.75 }
            }
            study s: {{study}}
            """
        );

        // 10 m3/s for 100 h are 3.6 hm3, in a quarter of the scenarios and at half weight. The pond lacks 3 hm3 in all of them.
        string[] columns = ["name", "variable", "unit", "line", "first_stage"];
        IEnumerable<string> listed = run.Table("violations").Select(row => string.Join(' ', columns.Select(column => row[column])));
        Assert.Equal(["Weir outflow_shortfall m3/s 4 2", "Pond final_shortfall hm3 5 2"], listed);
        Near.Equal([3.6 * 1000 / 8, 3 * 10 / 2.0], run.Column("violations", "cost [$]"));
        Near.Equal([10, 3, 0.25, 1], [.. run.Column("violations", "largest"), .. run.Column("violations", "probability")]);
        Near.Equal(465, run.Number("costs", "penalty"));
        string? firstNote = run.Summary.GetProperty("notes")[0].GetString();
        Assert.Contains("Weir at case.hydro(4,3) gives way in stage 2", firstNote, StringComparison.Ordinal);
    }
}
