namespace HydroDsl.Tests.Import;

/// <summary>restricao-eletrica.csv. Constraint 1 is in force from November to February.</summary>
public sealed class NewaveElectricalTests : DeckTests
{
    /// <summary>Both areas are short of power, so the plants make all that the limit allows. The exchange back has a floor.</summary>
    [Fact]
    public void Limits_hold_on_generation_and_exchanges_in_each_block()
    {
        Deck.WithConstraint("0.5ger_usih(1) + ger_usit(10)", "2031/11; 2031/11; 1; -1.1e30; 100.00", "2031/11; 2031/11; 2; ; 120");
        Deck.Texts["restricao-eletrica.csv"] += "RE;2;ener_interc(1,2)\nRE-HORIZ-PER;2;2031/11;\nRE-LIM-FORM-PER-PAT;2;2031/11;;;15;\n";
        RunResult run = RunFirstMonth();
        double[] hydro = run.Column("hydro", "power [MW]", "Hydro[\"ALTO\"]");
        double[] thermal = run.Column("thermal", "power [MW]", "Thermal[\"CARVÃO\"]");
        Near.Equal([100, 120], [.. hydro.Zip(thermal, (h, t) => 0.5 * h + t)]);
        Near.Equal([15, 15], run.Column("link", "flow [MW]", "Link[\"SUL\", \"NORTE\"]"));
    }

    /// <summary>Without a limit, the sum's reach of 100 MW stands in. SUL's load in block 1 is 403 MW, and NORTE's 200.</summary>
    [Theory]
    [InlineData("ger_usih(1)", "2031/12; 2032/12; 1; ; 40", new[] { 100.0, 40, 40, 40, 100 })]
    [InlineData("ger_usih(1) + 5", "2031/11; 2031/11; 0; ; 40", new[] { 35.0, 100 })]
    [InlineData("ger_usih(1) - 0.1*demanda(1)", "2031/11; 2031/11; NA; ; 0", new[] { 40.3, 100 })]
    [InlineData("2(ger_usih(1) + ger_usih(5)) / 4 + ger_usih(1)*.5", "2031/11; 2031/11; 1; ; 1e1", new[] { 10.0, 100 })]
    [InlineData("ger_usih(1)", "2031/11; 2031/11; 1; ; se(demanda(1) > 400 & demanda_sin <= 603, 30, 60)", new[] { 30.0, 100 })]
    [InlineData("ger_usih(1)", "2031/11; 2031/11; 1; ; se(val_demanda(2) > 400 | 1 = 2, 30, 60)", new[] { 60.0, 100 })]
    public void A_formula_and_its_limit_become_a_limit_on_the_powers(string formula, string limit, double[] expected)
    {
        Deck.WithConstraint(formula, limit);
        Near.Equal([1], Table("electrical_terms")["weight"]);
        Near.Equal(expected, Table("electrical_max")["constraint 1 block 1"][..expected.Length]);
    }

    [Fact]
    public void A_formula_may_name_another_under_the_long_tags()
    {
        Deck.WithConstraint("ger_usih(3) - 2re(2)", "2031/11; 2031/11; 1; 0; ");
        Deck.Texts["restricao-eletrica.csv"] += "RESTRICAO-ELETRICA-FORMULA;2;ener_interc(2,1) - 10\n";
        Assert.Equal([1, -2], Table("electrical_terms")["weight"]);
        Near.Equal([-20, -2 * 70 * 0.7], Table("electrical_min")["constraint 1 block 1"][..2]);
    }

    [Theory]
    [InlineData("ger_usih(1) + ger_pee(3)", "40", "ger_pee")]
    [InlineData("ger_usih(1) * ger_usih(3)", "40", "a power whose weight is not one number")]
    [InlineData("ger_usih(1)", "se(ger_usih(3) > 1, 5, 6)", "a condition on the dispatch")]
    public void A_constraint_that_a_case_cannot_state_is_listed_whole(string formula, string limit, string obstacle)
    {
        Deck.WithConstraint(formula, $"2031/11; 2031/11; 1; ; {limit}");
        Assert.Equal(0, Table("electrical").Count);
        AssertListed($"constraint 1, because a case cannot state {obstacle} (lines 1-3).");
    }

    [Fact]
    public void Cells_may_be_quoted_as_a_spreadsheet_saves_them()
    {
        Deck.WithConstraint("\" 0.5ger_usih(1)\"", "\" 2031/11\";\"2031/11 \";\" 1\";\"\";\" 40\"");
        Assert.Equal([0.5], Table("electrical_terms")["weight"]);
        Assert.Equal(40, Table("electrical_max")[0, "constraint 1 block 1"]);
    }

    [Fact]
    public void The_switch_turns_them_off()
    {
        Deck.WithConstraint("ger_usih(1)", "2031/11; 2031/11; 1; ; 40").Set(88, 0);
        Assert.Equal(0, Table("electrical").Count);
        AssertListed("which GERAL.D31 switches off (lines 1-3).");
    }
}
