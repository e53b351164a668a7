using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Tests.Commitment;

/// <summary>The model's data is made to differ from what the case states, as a wrong lowering would. Only the audit can tell.</summary>
public sealed class MachineAuditTests
{
    private const string Source = """
        horizon { stages = 4; step = 1 h }
        area Grid {}
        area Far { load = 5 MW }
        market Pool { at = Grid; price = [100, -50, 100, 10] $/MWh; purchase <= 5000 MW }
        hydro Lake {
          at = Grid; storage <= 100 hm3; initial = 50 %; final >= 0; productivity = 1 MW/(m3/s); turbine_cost = 30 $ / 3600 m3
          units { count = 2; turbine in 40 .. 100 m3/s; start_cost = 100 $; min_up = 2 h; min_down = 2 h; initial_on = 1 }
        }
        hydro Up { at = Grid; storage <= 0.1 hm3; initial = 100 %; final >= 0; turbine <= 100 m3/s; spill <= 0; productivity = 1 MW/(m3/s) }
        pump Lift { at = Grid; from = Lake; to = Up; flow <= 100 m3/s; consumption = 9 MW/(m3/s) }
        battery Store { at = Grid; storage <= 9 MWh; initial = 0 %; final >= 0; charge <= 90 MW; charge_efficiency = 50 % }
        link Tie { from = Grid; to = Far; flow in -90 .. 90 MW; loss = 10 % }
        study day: commitment { gap = 0 % }
        """;

    private static readonly Lazy<(CaseData Data, IModel Code)> Compiled = new(Compile);

    [Fact]
    public void The_sound_model_passes() => Assert.Empty(Findings("Lake", part => part));

    [Theory]
    [InlineData("Lake", "machine_min", 0, "the least flow of the running machines of Lake")]
    [InlineData("Lake.units", "min_down", 1, "Lake.units breaks its minimum time down")]
    [InlineData("Lake.units", "commitment.min_up", 4, "Lake.units breaks its minimum time up")]
    [InlineData("Lake.units", "initial_on", 2, "Lake.units breaks the count of its starts")]
    public void A_wrong_number_is_found(string name, string key, double value, string finding)
    {
        PartData Change(PartData part) => part with { Data = new(part.Data) { [key] = new Datum(Profile.Constant(value)) } };

        Assert.Contains(finding, Findings(name, Change), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Lift")]
    [InlineData("Store")]
    [InlineData("Tie")]
    public void A_reversible_part_that_works_both_ways_is_found(string name)
    {
        static PartData AsReversible(PartData part)
        {
            StatedPart stated = part.Stated!;
            return part with { Stated = stated with { Attributes = new(stated.Attributes) { [MachineKeys.Reversible] = stated.At } } };
        }

        Assert.Contains($"one way at a time of {name}", Findings(name, AsReversible), StringComparison.Ordinal);
    }

    private static string Findings(string name, Func<PartData, PartData> change)
    {
        var (data, code) = Compiled.Value;
        PartData[] parts = Array.ConvertAll(data.Parts, part => part.Name == name ? change(part) : part);
        RunSummary summary = Runner.Run(code, data with { Parts = parts }, new RunOptions { Threads = 1 });
        return summary.Warnings.Count == 0 ? "" : string.Join('\n', [.. summary.Warnings, .. summary.Notes]);
    }

    private static (CaseData, IModel) Compile()
    {
        var model = new Cases().Check(Source).Lower("day");
        return (model.Data, ModelLoader.Instantiate(RoslynCompiler.Compile(ModelEmitter.Emit(model))));
    }
}
