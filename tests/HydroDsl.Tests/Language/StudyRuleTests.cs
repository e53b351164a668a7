namespace HydroDsl.Tests.Language;

public sealed class StudyRuleTests
{
    private const string Frame = "horizon { stages = 1; step = 1 h }\narea Grid { deficit { cost = 3000 $/MWh } }\n";

    [Theory]
    [InlineData("dispatch", "terminal", "a dispatch,")]
    [InlineData("commitment", "start_from", "a commitment,")]
    [InlineData("nonlinear", "terminal", "a nonlinear study,")]
    [InlineData("htcoor", "start_from", "htcoor study,")]
    public void Taking_a_policy_from_a_study_that_makes_none_is_one_error(string method, string attribute, string description)
    {
        var compilation = new Cases().Check($"{Frame}study first: {method} {{}}\nstudy second: sddp {{ {attribute} = first }}");

        string message = Assert.Single(compilation.Diagnostics).Problem.Message;
        Assert.EndsWith($"{description} which makes no policy.", message, StringComparison.Ordinal);
    }
}
