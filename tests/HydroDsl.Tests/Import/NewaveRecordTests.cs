namespace HydroDsl.Tests.Import;

/// <summary>Records that the usual decks do not have, against values worked out by hand.</summary>
public sealed class NewaveRecordTests : DeckTests
{
    private static readonly string[] LaterLabels =
    [
        "REST. DEFL. MAXIMA",
        "BASE PLS BACKWARD",
        "ESTADOS GER. CORTES",
        "SEMENTE FORWARD",
        "SEMENTE BACWARD",
        "REST.LPP TURB.MAX REE",
        "REST.LPP DEFL.MAX REE",
        "REST.LPP TURB.MAX UHE",
        "REST.LPP DEFL.MAX UHE",
        "REST.ELETRI ESPECIAIS",
        "FUNCAO DE PROD. UHE",
        "FCF POS ESTUDO",
        "ESTACOES BOMBEAMENTO",
        "CANAL DE DESVIO",
        "REST.HID. VAZAO(RHQ)",
        "REST.HID. VOLUME(RHV)",
        "TRATA ARQS CORTES",
    ];

    [Theory]
    [InlineData(true, true, 100)]
    [InlineData(false, true, 98)]
    [InlineData(true, false, 100)]
    [InlineData(false, false, 98)]
    public void A_switch_is_found_with_or_without_the_seeds_and_the_labels(bool hasSeeds, bool hasLabels, int line)
    {
        foreach (string label in LaterLabels.Where(label => hasSeeds || !label.StartsWith("SEMENTE", StringComparison.Ordinal)))
            Deck.Append(hasLabels ? label : "X", label == "ESTACOES BOMBEAMENTO" ? 1 : 0);
        AssertListed($"GERAL.D31: pumping stations (line {line}).");
        Assert.DoesNotContain("diversion channels", Account(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_new_setting_shifts_nothing_and_is_listed_if_it_is_on()
    {
        Deck.Append("REST. DEFL. MAXIMA", 0).Append("NOVIDADE", 2).Append("OUTRA", 0);
        Deck.Append("BASE PLS BACKWARD", 0).Append("Canal de desvio", 1);
        AssertListed("the setting 'NOVIDADE', which is not known (line 89).");
        AssertListed("diversion channels (line 92).");
        Assert.DoesNotContain("OUTRA", Account(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_reservoir_can_be_fixed_above_its_old_maximum()
    {
        Deck.Replace("MODIF.DAT", " VOLMAX    900.0 'h'", " VOLMIN   1200.0 'h'\n VOLMAX   1200.0 'h'");
        Assert.Equal(1200, Table("hydro")["ALTO", "fixed_volume"]);
    }

    [Fact]
    public void The_register_in_double_precision_gives_the_same_tables()
    {
        static byte[] Widen(byte[] record)
        {
            IEnumerable<float> singles = record[64..104].Chunk(4).Select(bytes => BitConverter.ToSingle(bytes));
            return [.. record[..64], .. singles.SelectMany(single => BitConverter.GetBytes((double)(decimal)single)), .. record[104..]];
        }
        Assert.Equal(0, Deck.Import(Sandbox).ExitCode);

        // With 99 records of 832 bytes, the file also has the length of 104 of 792.
        byte[] wide = [.. Deck.Binaries["HIDR.DAT"].Chunk(792).SelectMany(Widen)];
        Deck.Binaries["HIDR.DAT"] = [.. wide, .. new byte[99 * 832 - wide.Length]];

        // An import that would change a file is refused.
        Assert.Equal("", Deck.Import(Sandbox).Error);
    }

    [Fact]
    public void A_cost_change_without_dates_is_for_the_first_month()
    {
        Deck.Texts["CLAST.DAT"] += "   11    500.00\n";
        Assert.Equal([500, 300, 310], Table("thermal_cost")["GAS"][..3]);
    }

    [Fact]
    public void The_last_record_of_a_link_in_a_group_counts()
    {
        Deck.Replace("AGRINT.DAT", "2.0000\n", "2.0000\n   1   2   1  0.5000\n");
        Assert.Equal([0.5], Table("link_groups")["weight"]);
        AssertListed("only the last record counts (line 4).");
    }

    [Theory]
    [InlineData("AGRINT.DAT", "     -1.", "", "link_group_limits", "group 1 block 2", 1, "limit is zero, as Fortran reads it (line 9)")]
    [InlineData("RE.DAT", "80.00", "", "hydro_group_limits", "group 1 block 1", 7, "limit is zero, as Fortran reads it (line 7)")]
    [InlineData("SISTEMA.DAT", "2032       50.", "2032          ", "link_limits", "SUL > NORTE 1", 2, "exchange limit is zero")]
    public void A_blank_limit_is_zero_and_is_listed(
        string file,
        string old,
        string text,
        string table,
        string column,
        int row,
        string listed
    )
    {
        Deck.Replace(file, old, text);
        Assert.Equal(0, Table(table)[row, column]);
        AssertListed($"{file}: a blank {listed}");
    }

    /// <summary>BAIXO turbines its cap in each block, as breaking it costs more than the power is worth.</summary>
    [Fact]
    public void Limits_on_flows_hold_by_block()
    {
        Deck.Append("REST. DEFL. MAXIMA", 1)
            .Replace("MODIF.DAT", "TURBMAXT 12 2031   60.00", "TURBMAXT 11 2031   10.0  20.0\n TURBMINT 11 2031 1.0 2.0")
            .Replace("MODIF.DAT", " USINA      3", " VAZMAXT  11 2031   50.0\n USINA      3");
        Deck.Texts["PENALID.DAT"] += " TURBMX       90000.00                7\n VAZMAX       90000.00\n";
        RunResult run = RunFirstMonth();
        Near.Equal([10, 20], run.Column("hydro", "turbine [m3/s]", "Hydro[\"BAIXO\"]"));
        Near.Equal([50, 50], run.Column("hydro", "turbine [m3/s]", "Hydro[\"ALTO\"]"));
        Assert.Equal(2, Table("hydro_min_turbine")[0, "BAIXO 2"]);
    }

    /// <summary>ALTO cannot pass 90 MW, so it is 10 MW short of 100: at 100 $/MWh for 180 hours, and at 900 for 540.</summary>
    [Fact]
    public void A_penalty_by_block_is_charged_by_block()
    {
        Deck.Replace("GHMIN.DAT", "12 2031  0    15.0", "11 2031  0   100.0");
        Deck.Texts["PENALID.DAT"] += " GHMIN          100.00                7\n GHMIN          900.00                7    2\n";
        Near.Equal(10 * (100 * 180 + 900 * 540), RunFirstMonth().Number("costs", "penalty"));
    }

    /// <summary>The mean productivity is (0.009 × 153 + 0 + 0.008 × 50) / 3, as the fictitious plant counts but not the new one.</summary>
    [Fact]
    public void A_penalty_per_volume_is_turned_into_one_per_energy()
    {
        Deck.Texts["PENALID.DAT"] += " TURBMN                               8          50.00\n";
        Near.Equal([50 * 2.63 / 0.5923, 50 * 2.63 / 0.5923], Table("regions")["min_turbine_penalty"]);
    }

    [Fact]
    public void A_comment_may_stand_where_later_versions_have_fields()
    {
        Deck.Replace("PENALID.DAT", "500.00                7", "500.00                7  REE 7 em 2031");
        Assert.Equal(500, Table("regions")["SERRA", "min_outflow_penalty"]);
    }

    [Fact]
    public void A_minimum_exchange_is_kept_against_the_prices()
    {
        Deck.WithMinimumExchange().Replace("SISTEMA.DAT", "      70.", "       0.");
        Deck.Texts["PENALID.DAT"] += " INTMIN        9000.00                1\n";
        Near.Equal(20, RunFirstMonth().Column("link", "flow [MW]", "Link[\"SUL\", \"NORTE\"]")[0]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Minimum_generation_is_spread_over_the_blocks(bool isByYear)
    {
        string Rows(string year) => $"{year}{Twelve("   1.3000")}\n{new string(' ', year.Length)}{Twelve("   0.9000")}\n";
        Deck.Texts["GTMINPAT.DAT"] = "X\nX\n  1    10\n" + (isByYear ? Rows("    2031 ") + Rows("    2032 ") : Rows(""));
        WrittenTable table = Table("thermal_min_power");
        Near.Equal([39, 39, 52], table["CARVÃO 1"][..3]);
        Near.Equal([27, 27, 36], table["CARVÃO 2"][..3]);
    }

    [Fact]
    public void A_penalised_minimum_volume_raises_the_security_curve()
    {
        Deck.Replace("MODIF.DAT", "VMINP    12 2031  10.000", "VMINP    12 2031  22.000");
        Near.Equal([20, 22, 25], Table("security_curves")["SERRA"][..3]);
    }

    [Theory]
    [InlineData(1, 7)]
    [InlineData(0, double.NaN)]
    public void A_withdrawal_at_a_plant_that_is_not_considered_moves_downstream_if_it_says_so(int mark, double expected)
    {
        Deck.Replace("DSVAGUA.DAT", "9999", $"2031    5{Twelve("  -7.00")}{mark, 8}\n9999");
        Assert.Equal(expected, Table("hydro_withdrawal")[0, "BAIXO"]);
        Assert.Equal(mark == 0, Account().Contains("takes them over: plant 5.", StringComparison.Ordinal));
    }

    [Fact]
    public void Initial_storage_may_be_given_by_region()
    {
        Deck.Set(22, 0).Replace("GERAL.D31", "LINE 24                 0", "LINE 24               25.0   80.0");
        Assert.Equal(100 + 0.25 * 800, Table("hydro")["ALTO", "initial"]);
    }

    [Fact]
    public void Seasonal_lengths_of_blocks_may_have_a_row_per_month()
    {
        string months = string.Concat(Enumerable.Range(1, 12).Select(month => $" MES  {month / 20.0:F4}  {1 - month / 20.0:F4}\n"));
        string flat = Twelve(" 1.0000") + "\n";
        Deck.Set(40, 0);
        Deck.Texts["PATAMAR.DAT"] = $"X\nX\n  2\nX\nX\nX\n{months}X\nX\nX\nX\n   1\n{flat}{flat}   2\n{flat}{flat}9999\n";
        Near.Equal([55, 60, 5, 10], Table("blocks")["block 1"][..4]);
    }

    [Fact]
    public void Risk_by_month_may_have_indented_years_and_fall_back_on_the_constant_alpha()
    {
        Deck.Set(61, 2).Replace("CVAR.DAT", "2031 ", " 2031").Replace("CVAR.DAT", $"2032 {Twelve("   10.0")}", $" 2032{Twelve("    0.0")}");
        Assert.Equal([10, 10, 20], Table("risk")["tail"][..3]);
    }

    [Fact]
    public void A_new_machine_without_a_power_has_that_of_its_set()
    {
        Deck.Replace("EXPH.DAT", "05/2032   50.0", "05/2032       ");
        Assert.Equal(50, Table("hydro_max_power")[6, "NOVA"]);
    }

    private static string Twelve(string cell) => string.Concat(Enumerable.Repeat(cell, 12));
}
