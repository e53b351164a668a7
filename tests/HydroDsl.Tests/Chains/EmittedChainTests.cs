using HydroDsl.Cli.Hosting;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Tests.Chains;

public sealed class EmittedChainTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("dispatch { horizon = Short; terminal = long }")]
    [InlineData("sddp { horizon = Long; start_from = long; iterations = 1 }")]
    public void A_project_emitted_with_a_policy_gives_the_same_result(string study)
    {
        string path = sandbox.Write(
            "case.hydro",
            $$"""
            horizon Long { stages = 2; step = 100 h }
            horizon Short { stages = 1; step = 100 h }
            area Grid { load = 100 MW }
            thermal Gas { power <= 100 MW; cost = by_stage([20, 50] $/MWh) }
            hydro Lake { storage <= 72 hm3; initial = 50 %; turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }
            study user: {{study}}
            study long: sddp { horizon = Long; iterations = 10 }
            """
        );
        Assert.Equal(0, sandbox.Hydro("emit", path, "--out", sandbox.PathOf("project")).ExitCode);
        IModel model = ModelLoader.Instantiate(RoslynCompiler.Compile(File.ReadAllText(sandbox.PathOf("project/Model.cs"))));

        RunSummary summary = Runner.Run(model, sandbox.PathOf("project/model.json"), new RunOptions());

        // The lake serves the dear second stage, and gas the first: 100 MW for 100 h at 20 $/MWh.
        Near.Equal(200_000, summary.Objective!.Value);
    }
}
