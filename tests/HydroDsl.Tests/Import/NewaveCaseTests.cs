namespace HydroDsl.Tests.Import;

/// <summary>Runs the case that <see cref="SmallDeck"/> becomes.</summary>
public sealed class NewaveCaseTests : IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly SmallDeck deck = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_first_month_is_as_worked_out_by_hand()
    {
        RunResult run = Run("--set", "months=1");

        // BAIXO has one machine of 40 m3/s, 90 % available, under 100 + 0.1 × 20 − 50 − 2 m. NOVA is not built.
        Near.Equal([36 * 0.008 * 50, 36 * 0.008 * 50], run.Column("hydro", "power [MW]", "Hydro[\"BAIXO\"]"));
        Near.Equal([0, 0], run.Column("hydro", "power [MW]", "Hydro[\"NOVA\"]"));
        Near.Equal([3, 3], run.Column("hydro", "withdrawal [m3/s]", "Hydro[\"ALTO\"]"));
        Near.Equal([162, 162], run.Column("thermal", "power [MW]", "Thermal[\"CARVÃO\"]"));

        // Both areas are short: SUL into its second tier at the peak, and NORTE always. At the peak NORTE sheds all its load
        // to export, so its power is worth SUL's price less the toll.
        Near.Equal(3000, run.Column("area", "price [$/MWh]", "Area[\"SUL\"]")[0]);
        Near.Equal(run.Column("area", "load [MW]", "Area[\"NORTE\"]")[0], run.Column("area", "deficit [MW]", "Area[\"NORTE\"]")[0]);
        Near.Equal([3000 - 0.005, 2000], run.Column("area", "price [$/MWh]", "Area[\"NORTE\"]"));
    }

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    public void The_policy_trains_with_constant_or_varying_risk(string mode)
    {
        deck.Replace("GERAL.D31", "LINE 61                 1", $"LINE 61                 {mode}");
        RunResult run = Run("--study", "policy");
        Assert.Equal(3, run.Number("iterations"));
        Assert.True(run.Bound > 0);
        string risk = mode == "1" ? "cvar(tail = 20 %, weight = 40 %)" : "risk.csv";
        Assert.Contains(risk, File.ReadAllText(sandbox.PathOf("case/case.hydro")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("true")]
    [InlineData("false")]
    public void Another_case_can_import_the_system_and_survives_the_worst_inflows(string losses)
    {
        Assert.Equal(0, deck.Import(sandbox).ExitCode);
        string path = sandbox.Write(
            "mine.hydro",
            """
            import "case/system.hydro"
            scenarios Drought: independent {
              outcome dry { for p in hydro_plants { Hydro[p.name].inflow = min(0, min(history[p.name])) } }
            }
            study dry: dispatch { scenarios = Drought }
            """
        );
        RunResult run = sandbox.RunFile(path, "--set", $"water_losses={losses}", "--set", "final_storage=50 %");
        Assert.Equal("optimal", run.Status);
    }

    [Fact]
    public void No_name_breaks_the_case_or_becomes_a_formula()
    {
        deck.Replace("CONFT.DAT", "CARVÃO      ", "=1+2,\"{x}\";A")
            .Replace("CONFT.DAT", "GAS ", "NA  ")
            .Replace("SISTEMA.DAT", "NORTE ", "-1e3  ")
            .Replace("SISTEMA.DAT", "SUL ", "12  ")
            .Replace("CONFHD.DAT", "BAIXO", "@alto")
            .Replace("CONFHD.DAT", "NOVA     ", "month [m]");
        Assert.Equal("optimal", Run("--set", "months=1").Status);
        Assert.Equal(["1 2 x A", "NA (11)"], new WrittenTable(sandbox.PathOf("case"), "thermal").Texts("name"));
        Assert.Equal(["ALTO", "alto (3)", "month m"], new WrittenTable(sandbox.PathOf("case"), "hydro").Texts("name"));
    }

    [Fact]
    public void A_deck_with_one_block_and_no_optional_files_runs()
    {
        foreach (int line in (int[])[33, 34, 41, 43, 47, 51, 57, 61, 64])
            deck.Replace("GERAL.D31", $"LINE {line}                 {(line == 34 ? 2 : 1)}", $"LINE {line}                 0");
        foreach (string name in (string[])["MANUTT", "VAZPAST", "DSVAGUA", "CURVA", "AGRINT", "C_ADIC", "GHMIN", "CVAR", "RE", "PENALID"])
            deck.Texts.Remove($"{name}.DAT");
        deck.Replace("PATAMAR.DAT", " XXX\n  2\n", " XXX\n  1\n");
        Near.Equal([144, 144], Run("--set", "months=2").Column("thermal", "power [MW]", "Thermal[\"CARVÃO\"]"));
    }

    private RunResult Run(params string[] options)
    {
        Assert.Equal("", deck.Import(sandbox).Error);
        return sandbox.RunFile(sandbox.PathOf("case/case.hydro"), options);
    }
}
