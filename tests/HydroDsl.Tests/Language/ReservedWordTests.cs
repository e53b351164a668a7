using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Tests.Language;

public sealed class ReservedWordTests
{
    private const string Frame = "horizon { stages = 1; step = 1 h }\narea Grid {}\nstudy s: dispatch {}\n";

    private static readonly string[] Words = "let param import for in if else and or not as after penalty true false".Split(' ');

    [Theory]
    [InlineData("study @: dispatch {}")]
    [InlineData("study t: @ {}")]
    [InlineData("area @ {}")]
    [InlineData("area @\n{\n  load = 1 MW\n}")]
    [InlineData("thermal @[1, \"a\"] { cost = 0 }")]
    [InlineData("constraint @: 1 <= 2")]
    [InlineData("area A { deficit @ { cost = 0 } }")]
    [InlineData("area A { @ = 5 MW }")]
    [InlineData("area A {\n  load = 1 MW\n  @ <= 5 MW\n}")]
    [InlineData("thermal T { cost = 0; at = @ }")]
    [InlineData("let @ = 1")]
    [InlineData("param @ = 1")]
    [InlineData("let @(x as MW) = x")]
    [InlineData("let f(@ as MW) = 1")]
    [InlineData("let f(x, @) = 1")]
    [InlineData("let x = 2 * @ + 1")]
    [InlineData("let x = max(\n  @,\n  1)")]
    [InlineData("let x = \"a{@}b\"")]
    [InlineData("let x = Grid.@")]
    [InlineData("let x = cvar(@ = 1)")]
    [InlineData("let x = csv(\"t.csv\", @ as MW)")]
    [InlineData("let x = [1 for @ in 1 .. 2]")]
    [InlineData("for @ in 1 .. 2 {}")]
    [InlineData("if true {} else if @ > 1 {}")]
    [InlineData("cascade C { @ -> B }")]
    [InlineData("cascade C { A -> @ after 1 h }")]
    [InlineData("scenarios S: independent { outcome O { @.load = 1 MW } }")]
    public void Any_reserved_word_in_the_place_of_a_name_is_called_that(string statement)
    {
        // Where a value may stand, true and false are values.
        string[] placesOfValues = [": @", "= @", "* @", "  @,", "{@}", "if @"];
        bool isValue = placesOfValues.Any(place => statement.Contains(place, StringComparison.Ordinal));
        foreach (string word in Words.Where(word => !isValue || word is not ("true" or "false")))
        {
            var compilation = new Cases().With("t.csv", "P\n1\n").Check(Frame + statement.Replace("@", word, StringComparison.Ordinal));
            bool isNamed = compilation.Diagnostics.Any(diagnostic => CallsReserved(diagnostic.Problem, word));
            Assert.True(isNamed, $"{word}: {Cases.Messages(compilation)}");
        }
    }

    [Theory]
    [InlineData("let x")]
    [InlineData("for x in 1 .. 2")]
    [InlineData("let x = 1 + and 2")]
    [InlineData("area A { load = penalty 5 $/MWh }")]
    [InlineData("thermal T { power in 1 MW, 2 MW }")]
    [InlineData("if true and 1 = 1 {}")]
    public void A_word_that_is_meant_as_itself_is_not_blamed(string statement)
    {
        var compilation = new Cases().Check(Frame + statement);
        Assert.True(compilation.HasErrors);
        Assert.DoesNotContain("reserved", Cases.Messages(compilation), StringComparison.Ordinal);
    }

    [Fact]
    public void A_column_with_such_a_name_goes_in_quotes()
    {
        new Tables.TableCase("in\n1\n2\n", "t.in", reading: "* as MW").Says("[\"in\"]");
        new Tables.TableCase("in\n1\n2\n", "t[\"in\"]", reading: "\"in\" as MW").Gives(1, 2);
    }

    [Fact]
    public void A_setting_on_the_command_line_is_told_too()
    {
        var cases = new Cases { Settings = { ["x"] = "2 * after" } };
        Assert.Contains("'after' is a reserved word", Cases.Messages(cases.Check(Frame + "param x = 1")), StringComparison.Ordinal);
    }

    private static bool CallsReserved(Problem problem, string word)
    {
        string text = $"{problem.Message} {problem.Remedy}";
        return text.Contains($"'{word}'", StringComparison.Ordinal) && text.Contains("reserved word", StringComparison.Ordinal);
    }
}
