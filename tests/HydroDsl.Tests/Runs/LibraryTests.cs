using System.Text;
using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler;
using HydroDsl.Runtime;

namespace HydroDsl.Tests.Runs;

public sealed class LibraryTests
{
    private const string Source = "param load = 1 MW\nhorizon { stages = 2; step = 3 h }\narea A { load = load }\nthermal T { power <= 9 MW; cost = 10 $/MWh }\nstudy s: dispatch {}";

    [Fact]
    public void The_public_compiler_gives_what_the_public_runner_takes()
    {
        using var sandbox = new Sandbox();
        CompiledStudy study = Compile(null, "load", "7 MW");
        File.WriteAllBytes(sandbox.PathOf("model.json"), study.Data.Span);

        RunSummary summary = Runner.Run(ModelLoader.Instantiate(RoslynCompiler.Compile(study.Source!)), sandbox.PathOf("model.json"), new RunOptions());

        Near.Equal(2 * 3 * 7 * 10, summary.Objective!.Value);
    }

    [Fact]
    public void Mistakes_in_the_case_are_returned_and_those_of_the_caller_thrown()
    {
        CompiledStudy broken = Compile("s", "load", "7 MWh");
        Assert.Null(broken.Source);
        Assert.Contains("error HY2004", Assert.Single(broken.Diagnostics), StringComparison.Ordinal);
        Assert.Throws<ArgumentException>("study", () => Compile("other", "load", "7 MW"));
        Assert.Throws<ArgumentException>("settings", () => Compile("s", "lode", "7 MW"));
    }

    private static CompiledStudy Compile(string? study, string param, string value) =>
        HydroCompiler.Compile("case.hydro", _ => Encoding.UTF8.GetBytes(Source), study, new Dictionary<string, string> { [param] = value });
}
