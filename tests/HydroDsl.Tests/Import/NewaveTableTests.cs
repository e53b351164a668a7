using System.Text;

namespace HydroDsl.Tests.Import;

/// <summary>The tables of <see cref="SmallDeck"/>, against values worked out by hand. Row 0 is November 2031.</summary>
public sealed class NewaveTableTests : IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly SmallDeck deck = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("load", "SUL 1", new[] { (300 + 10) * 1.3 })]
    [InlineData("load", "SUL 2", new[] { (300 + 10) * 0.9 })]
    [InlineData("small_plants", "SUL 1", new[] { 20 * 0.4 })]
    [InlineData("link_limits", "SUL > NORTE 1", new[] { 50.0 })]
    [InlineData("link_limits", "NORTE > SUL 2", new[] { 70 * 1.1 })]
    [InlineData("blocks", "block 1", new[] { 25.0 })]
    [InlineData("link_group_limits", "group 1 block 1", new[] { 2 * 70 * 0.7, 60, 2 * 70 * 0.7 })]
    [InlineData("link_group_limits", "group 1 block 2", new[] { 2 * 70 * 1.1 })]
    [InlineData("hydro_group_limits", "group 1 block 1", new[] { 50.0, 50, 50, 100, 100, 100, 150, 80, 150 })]
    [InlineData("hydro_min_power", "ALTO 1", new[] { 0.0, 15 })]
    [InlineData("hydro_min_power", "ALTO 2", new[] { 0.0, 15, 15, 5 })]
    [InlineData("security_curves", "SERRA", new[] { 20.0, 20, 25 })]
    // Half the plant stops for 6 days of November and all of December; from January the register's 20 % applies,
    // and in June a factor of 50 %.
    [InlineData("thermal_max_power", "CARVÃO", new[] { 180 * (1 - 0.5 * 6 / 30), 90, 144, 144, 144, 144, 144, 72, 144 })]
    [InlineData("thermal_min_power", "CARVÃO", new[] { 30.0, 30, 40 })]
    [InlineData("thermal_cost", "CARVÃO", new[] { 100.0, 150, 150, 110 })]
    [InlineData("thermal_max_power", "GAS", new[] { 0.0, 0, 0, 0, 50 })]
    [InlineData("thermal_min_power", "GAS", new[] { 0.0, 0, 0, 0, 0, 50, 0 })]
    // Shares are of the useful volume as changed, 100 to 900 hm3.
    [InlineData("hydro_max_storage", "ALTO", new[] { 900.0, 900, 500, 500, 900 })]
    [InlineData("hydro_min_storage", "ALTO", new[] { 100.0, 180 })]
    [InlineData("hydro_min_outflow", "ALTO", new[] { 12.0, 12, 12, 30 })]
    [InlineData("hydro_withdrawal", "ALTO", new[] { 3.0, 3, 0 })]
    [InlineData("hydro_tailrace", "BAIXO", new[] { 50.0, 50, 52 })]
    [InlineData("hydro_max_turbine", "BAIXO", new[] { 40.0, 40, 40, 80 })]
    [InlineData("hydro_turbine_cap", "BAIXO", new[] { 40.0, 40, 40, 60 })]
    [InlineData("hydro_max_power", "NOVA", new[] { 0.0, 0, 0, 0, 0, 0, 50 })]
    [InlineData("hydro_min_outflow", "NOVA", new[] { 0.0, 0, 0, 0, 5 })]
    public void A_series_has_these_values_and_then_keeps_the_last(string file, string column, double[] start) =>
        Near.Equal([.. start, .. Enumerable.Repeat(start[^1], 14 - start.Length)], Table(file)[column]);

    [Theory]
    // The row for POS, with the last year's additional load and factors.
    [InlineData("load", "SUL 1", false, new[] { (999 + 10) * 1.3 })]
    [InlineData("load", "NORTE 1", false, new[] { 200.0 })]
    [InlineData("thermal_max_power", "CARVÃO", false, new[] { 144.0 })]
    [InlineData("thermal_cost", "CARVÃO", false, new[] { 110.0 })]
    [InlineData("hydro_max_power", "NOVA", false, new[] { 50.0 })]
    [InlineData("hydro_max_storage", "ALTO", false, new[] { 900.0 })]
    [InlineData("hydro_max_storage", "ALTO", true, new[] { 500.0, 500, 900 })]
    [InlineData("hydro_min_power", "ALTO 1", false, new[] { 15.0, 15, 7, 7, 15 })]
    [InlineData("hydro_withdrawal", "ALTO", false, new[] { 4.0 })]
    [InlineData("hydro_group_limits", "group 1 block 1", false, new[] { 150.0, 70, 70, 150 })]
    public void Each_post_study_year_has_these_values_and_then_keeps_the_last(string file, string column, bool seasonal, double[] start)
    {
        deck.Set(9, 2)
            .Set(79, seasonal ? 1 : 0)
            .Replace("GHMIN.DAT", "999", "  1   3 POS   0     7.0\n  1   5 POS   0    15.0\n999")
            .Replace("DSVAGUA.DAT", "9999", $"POS     1{string.Concat(Enumerable.Repeat("  -4.00", 12))}\n9999")
            .Replace("RE.DAT", "80.00\n", "80.00\n  1  2 POS   3 POS  1      70.00\n")
            .Replace(
                "EXPH.DAT",
                "05/2032   50.0   1  1\n",
                "05/2032   50.0   1  1\n                                            05/2033   50.0   2  1\n"
            );
        double[] year = [.. start, .. Enumerable.Repeat(start[^1], 12 - start.Length)];
        Near.Equal([.. year, .. year], Table(file)[column].Skip(14).ToArray());
    }

    [Fact]
    public void The_river_passes_the_fictitious_and_the_unconsidered_plant()
    {
        WrittenTable plants = Table("hydro");
        Assert.Equal(["ALTO", "BAIXO", "NOVA"], plants.Texts("name"));
        Assert.Equal(["BAIXO", "NOVA", ""], plants.Texts("downstream"));
        Assert.Equal(["SUL", "NORTE", "NORTE"], plants.Texts("area"));
        Assert.Equal(["", "", "5"], plants.Texts("first_stage"));
        Assert.Equal(["500", "", ""], plants.Texts("initial"));
    }

    [Fact]
    public void Water_is_counted_once()
    {
        WrittenTable history = Table("inflow_history");
        WrittenTable recent = Table("inflow_recent");
        Assert.Equal(("2001-01", 120), (history.Texts("month")[0], history.Count));
        Assert.Equal(
            Enumerable.Range(12, 120).Select(month => (double)SmallDeck.Natural(3, month)),
            Enumerable.Range(0, 120).Select(row => history[row, "ALTO"] + history[row, "BAIXO"] + history[row, "NOVA"])
        );
        Assert.Equal("2030-11", recent.Texts("month")[0]);
        Assert.Equal([111, 112, 101, 102, 103, 104, 105, 106, 107, 108, 109, 110], recent["BAIXO"]);
    }

    [Fact]
    public void What_is_left_out_is_printed_and_written()
    {
        deck.Replace("MODIF.DAT", " USINA      3", " CDESVIO 3 10.0\n USINA      3");
        deck.Texts["EXTRA.DAT"] = "1";
        string printed = deck.Import(sandbox).Out;
        string written = File.ReadAllText(sandbox.PathOf("case/not-converted.txt"));
        string[] expected =
        [
            "MODIF.DAT: the diversions (CDESVIO) of: ALTO.",
            "GERAL.D31: transmission losses (line 37).",
            "not read: EXTRA.DAT.",
            "where it is above it: GAS.",
            "dropped: FICT.ALTO.",
        ];
        Assert.All(expected, text => Assert.Contains(text, printed, StringComparison.Ordinal));
        Assert.All(expected, text => Assert.Contains(text, written, StringComparison.Ordinal));
    }

    [Fact]
    public void A_machine_to_come_is_not_also_taken_from_the_register()
    {
        deck.Replace("MODIF.DAT", " NUMMAQ      1  1\n", "");
        Assert.Equal([50, 50, 50, 100], Table("hydro_max_power")["BAIXO"][..4]);
    }

    [Fact]
    public void The_extra_setting_of_version_28_shifts_nothing()
    {
        deck.Replace("GERAL.D31", "LINE 87 ", "COMP. COR. CRUZ.        0\nLINE 87 ");
        Assert.Equal(60, Table("hydro_turbine_cap")[3, "BAIXO"]);
    }

    [Fact]
    public void Seasonal_blocks_serve_every_year()
    {
        string Months(string early, string late) =>
            string.Concat(Enumerable.Range(1, 12).Select(month => $" {(month < 12 ? early : late)}")) + "\n";
        string flat = Months("1.0", "1.0");
        string lengths = $"PESADA{Months("0.2", "0.4")}LEVE{Months("0.8", "0.6")}";
        deck.Set(40, 0);
        deck.Texts["PATAMAR.DAT"] = $"X\nX\n  2\nX\nX\nX\n{lengths}X\nX\nX\nX\n   1\n{flat}{flat}   2\n{flat}{flat}9999\n";
        Near.Equal([20, 40, .. Enumerable.Repeat(20.0, 11), 40], Table("blocks")["block 1"]);
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("latin1", false, "  \r\n")]
    public void Another_encoding_gives_the_same_files(string name, bool marked, string newline)
    {
        Assert.Equal(0, deck.Import(sandbox).ExitCode);
        var encoding = Encoding.GetEncoding(name);
        deck.Encode = text =>
            [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.Replace("\n", newline, StringComparison.Ordinal))];

        // An import that would change a file is refused.
        Assert.Equal("", deck.Import(sandbox).Error);
    }

    private WrittenTable Table(string name)
    {
        Assert.Equal("", deck.Import(sandbox).Error);
        return new(sandbox.PathOf("case"), name);
    }
}
