using System.Text;

namespace HydroDsl.Tests.Commands;

public sealed class MpsNameTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    private string Mps => sandbox.PathOf("model.mps");

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData('a', 145)]
    [InlineData('水', 60)]
    public void Long_names_are_shortened_and_stay_apart(char letter, int count)
    {
        CommandResult result = Export(new string(letter, count));

        string[] fields = File.ReadAllText(Mps).Split(' ', '\n');
        Assert.All(fields, field => Assert.InRange(Encoding.UTF8.GetByteCount(field), 0, 128));
        Assert.Equal(2, fields.Distinct().Count(field => field.EndsWith("].power(t2)", StringComparison.Ordinal) && field.StartsWith('T')));
        Assert.Contains("the middle of 4 names", result.Error, StringComparison.Ordinal);
    }

    /// <summary>The cheap plant gives 120 MWh at 10 $, the dear one 100 at 30 $, and 10 are unserved at 500 $.</summary>
    [ProgramFact("cbc")]
    public async Task Cbc_finds_the_optimum_of_a_case_with_long_names()
    {
        Export(new string('é', 145));

        CommandResult cbc = await Processes.Finish(Processes.Start(["cbc", Mps, "solve"]));

        Assert.Contains("Optimal objective 9200 ", cbc.Out, StringComparison.Ordinal);
    }

    /// <summary>The two plants' names differ only in their middle.</summary>
    private CommandResult Export(string half)
    {
        string text = $$"""
            horizon { stages = 2; step = 1 h }
            area Grid { load = [100, 130] MW; deficit { cost = 500 $/MWh } }
            thermal T["{{half}}1{{half}}"] { power <= 60 MW; cost = 10 $/MWh }
            thermal T["{{half}}2{{half}}"] { power <= 60 MW; cost = 30 $/MWh }
            study s["{{half}}"]: dispatch {}
            """;
        return sandbox.Hydro("export", "--out", Mps, sandbox.Write("case.hydro", text));
    }
}
