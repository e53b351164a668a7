using System.Text.Json;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Services;

namespace HydroDsl.Tests.Locale;

public sealed class CurrencyTests : IDisposable
{
    private const string Kroner = "currency = \"NOK\"";
    private const string Prices = """
        EU [EUR/MWh],NO [NOK/kWh],rate [NOK/€],small [eur/mwh],bare [EUR],other (EUR/MWh)
        50,0.5,11.5,50,50,50
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData(Kroner, "50 EUR/MWh * 11.5 NOK/EUR", 575, "NOK")]
    [InlineData(Kroner, "50 €/MWh / 0.1 EUR/NOK + 0.02 kNOK/MWh", 520, "NOK")]
    [InlineData(Kroner, "2 £/MWh * 1.25 $/GBP * 10 NOK/USD", 25, "NOK")]
    [InlineData(Kroner, "f(1 MW) * 10 NOK/EUR", 30, "NOK")]
    [InlineData(Kroner, "t.EU[1] * t.rate[1] + t.NO[1]", 1075, "NOK")]
    [InlineData("currency = ALL", "[5] EUR/MWh * EUR * 1 ALL/EUR", 500, "ALL")]
    [InlineData("currency = \"€\"", "3 M€/GWh", 3000, "EUR")]
    [InlineData("currency = \"USD\"", "3 $/MWh + 4 US$/MWh", 7, "USD")]
    [InlineData("", "50 R$/MWh + 1 BRL/MWh", 51, "BRL")]
    [InlineData("", "t.EU[1] + t.small[1]", 100, "EUR")]
    [InlineData("", "t.EU[1] * 1.1 $/EUR", 55, null)]
    [InlineData("", "csv(\"t.csv\", EU as $/MWh).EU[1] + csv(\"t.csv\", bare as $/MWh).bare[1]", 100, null)]
    [InlineData("", "csv(\"t.csv\", bare as €/MWh).bare[1]", 50, "EUR")]
    public void Costs_are_in_the_cases_currency(string setting, string cost, double expected, string? currency)
    {
        Compilation compilation = Check(setting, cost);
        Assert.True(compilation.Diagnostics.Count == 0, Cases.Messages(compilation));
        var data = compilation.Lower("s").Data;
        Near.Equal(expected, data.Parts.Single(part => part.Name == "Gas").Data["cost"].Base.Values[0]);
        Assert.Equal(currency, data.Currency);
    }

    [Theory]
    [InlineData(Kroner, "50 EUR/MWh", "needs a price of energy (NOK/MWh), but this is a price of energy (EUR/MWh)", "so many NOK/EUR")]
    [InlineData(Kroner, "50 $/MWh", "(USD/MWh)", "so many NOK/USD")]
    [InlineData(Kroner, "50 NOK/MWh + t.EU[1]", "Cannot add", "so many NOK/EUR")]
    [InlineData(Kroner, "50 EUR/MWh / 11.5 NOK/EUR", "EUR^2", "so many NOK/EUR")]
    [InlineData(Kroner, "50", "(NOK/MWh)", "Write 50 NOK/MWh.")]
    [InlineData(Kroner, "csv(\"t.csv\", EU as NOK/MWh).EU[1]", "in EUR/MWh, not in NOK/MWh", "rate")]
    [InlineData(Kroner, "csv(\"t.csv\", other as NOK/MWh).other[1]", "its header speaks of EUR", "rate")]
    [InlineData("", "50 $/MWh + 1 €/MWh", "Cannot add", "currency = \"EUR\"")]
    [InlineData("", "50 EUR/MWh + 1 NOK/MWh", "uses EUR and NOK", "Add currency = ")]
    [InlineData("", "50 eur/MWh", "not a unit", "Did you mean 'EUR'?")]
    [InlineData("currency = \"nok\"", "50 NOK/MWh + 1 EUR/MWh", "not a currency", "Did you mean 'NOK'?")]
    [InlineData("curency = \"NOK\"", "50 EUR/MWh * 11.5 NOK/EUR", "curency", "'currency'")]
    public void A_mistake_gets_one_message(string setting, string cost, string message, string remedy)
    {
        Compilation compilation = Check(setting, cost);
        Assert.True(compilation.Diagnostics.Count == 1, Cases.Messages(compilation));
        Assert.Contains(message, compilation.Diagnostics[0].Problem.Message, StringComparison.Ordinal);
        Assert.Contains(remedy, compilation.Diagnostics[0].Problem.Remedy, StringComparison.Ordinal);
    }

    [Fact]
    public void No_dollar_reaches_the_user()
    {
        string path = sandbox.Write("case.hydro", Lake(Kroner, "NOK", "sddp { iterations = 3; simulations = 2 }"));
        CommandResult run = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));
        Assert.Contains("1,100.00 NOK", run.Out, StringComparison.Ordinal);
        Assert.Contains("at a cost of 100.00 NOK", run.Out, StringComparison.Ordinal);
        string explained = sandbox.Hydro("explain", path).Out;
        Assert.Contains("50 NOK/MWh", explained, StringComparison.Ordinal);

        var results = new RunResult(sandbox.PathOf("out"));
        Assert.Equal("NOK", results.Summary.GetProperty("currency").GetString());
        Assert.Equal(100, results.Column("area", "price [NOK/MWh]")[0]);
        string report = File.ReadLines(sandbox.PathOf("out/report.html"))
            .First(line => line.Contains("id=\"data\"", StringComparison.Ordinal));
        Assert.Contains("\"convergence\"", report, StringComparison.Ordinal);
        IEnumerable<string> tables = Directory.GetFiles(results.Folder, "*.csv").Select(File.ReadAllText);
        string[] texts = [run.Out, run.Error, explained, results.Summary.ToString(), report, .. tables];
        Assert.All(texts, text => Assert.DoesNotContain('$', text));
    }

    [Theory]
    [InlineData("NOK", "EUR", "has its costs in NOK, but this case has them in EUR")]
    [InlineData("$", "NOK", "has its costs in dollars, but this case has them in NOK")]
    [InlineData("NOK", "NOK", null)]
    [InlineData("$", "USD", null)]
    public void A_policy_must_be_in_the_same_currency(string trained, string used, string? refusal)
    {
        RunResult first = sandbox.Run(Lake("", trained, "ddp {}"));
        string policy = JsonSerializer.Serialize(Path.Combine(first.Folder, "policy.json"));
        foreach (string study in (string[])[$"dispatch {{ terminal = {policy} }}", $"sddp {{ iterations = 1; start_from = {policy} }}"])
        {
            CommandResult run = sandbox.Hydro("run", sandbox.Write("next.hydro", Lake("", used, study)), "--out", sandbox.PathOf("next"));
            Assert.True(run.ExitCode == (refusal is null ? 0 : 4), run.Error);
            Assert.Contains(refusal ?? "", run.Error, StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("let pri|ce = 50 EUR/MWh * 11.5 NOK/EUR", "575 NOK/MWh")]
    [InlineData("let price = 50 k|€/MWh", "1 k€/MWh is 1000 EUR/MWh")]
    [InlineData("thermal Gas { co|st = 1 NOK/MWh }", "a price of energy (NOK/MWh)")]
    public void Hovers_show_the_currency(string statement, string expected)
    {
        string marked = $"horizon {{ {Kroner}; stages = 1; step = 1 h }}\n{statement}";
        Snapshot snapshot = new Snapshot(new Cases()).With(Cases.Main, marked.Replace("|", "", StringComparison.Ordinal));
        string? hover = Hovers.At(snapshot.Open(Cases.Main)!, marked.IndexOf('|', StringComparison.Ordinal), default)?.Markdown;
        Assert.Contains(expected, hover, StringComparison.Ordinal);
    }

    /// <summary>It burns gas for one of its two hours, at 50 and a tax of 50, and is 10 MWh short of a soft limit.</summary>
    private static string Lake(string setting, string money, string study) =>
        $$"""
            horizon { stages = 2; step = 1 h; {{setting}} }
            area Grid { load = 10 MW }
            energy_reservoir Lake { storage <= 50 MWh; initial = 10 MWh; power <= 10 MW }
            thermal Gas { power <= 20 MW; cost = 50 {{money}}/MWh }
            thermal Idle { cost = 0; power <= 0 MW; power >= 5 MW penalty 10 {{money}}/MWh }
            cost Tax: 0.05 k{{money}}/MWh * Gas.power
            study s: {{study}}
            """;

    private static Compilation Check(string setting, string cost)
    {
        string curve = cost.StartsWith("f(", StringComparison.Ordinal) ? "let f(x as MW) as €/MWh = 3 * x" : "";
        return new Cases()
            .With("t.csv", Prices)
            .Check(
                $$"""
                horizon { stages = 1; step = 1 h; {{setting}} }
                let t = csv("t.csv")
                let EUR = 100
                let ALL = "ALL"
                {{curve}}
                area Grid { load = 10 MW }
                thermal Gas { power <= 10 MW; cost = {{cost}} }
                study s: dispatch {}
                """
            );
    }
}
