namespace HydroDsl.Tests.Import;

/// <summary>Tailrace families and reference volumes. BAIXO's level is 102 m, a quarter of the way between ALTO's two curves.</summary>
public sealed class NewaveTailraceTests : DeckTests
{
    /// <summary>
    /// The lower curve is 60 + q²/10,000 up to 100 m3/s and 59 + q/50 up to 300; the upper is 68 + q/100 up to 200. ALTO's forebay is at
    /// its reference level of 209 m, and its head loss is 2 m.
    /// </summary>
    [Theory]
    [InlineData(50, 0.75 * 60.25 + 0.25 * 68.5)]
    [InlineData(150, 0.75 * 62 + 0.25 * 69.5)]
    [InlineData(250, 0.75 * 64 + 0.25 * 70)]
    [InlineData(400, 0.75 * 65 + 0.25 * 70)]
    public void The_case_interpolates_between_the_pieces_of_two_curves(int outflow, double tailrace)
    {
        Deck.WithTailraces().WithReferenceVolumes();
        Near.Equal(0.009 * 40 * (209 - tailrace - 2), ExactPowerOfAlto(outflow));
    }

    [Fact]
    public void Backwater_keeps_the_tailrace_at_the_level_downstream()
    {
        Deck.WithTailraces().WithReferenceVolumes();
        Deck.Texts["polinjus.csv"] += "\nHIDRELETRICA-CURVAJUSANTE-AFOGAMENTO-EXPLICITO-USINA;0001;sim";
        Near.Equal(0.009 * 40 * (209 - 102 - 2), ExactPowerOfAlto(50));
    }

    /// <summary>As a reservoir, BAIXO's level is 100 + 0.1 m per hm3: 101 m for seven months and 103 m for seven.</summary>
    [Theory]
    [InlineData(1, 0.75 * 60 + 0.25 * 68, "ALTO 2.04 m")]
    [InlineData(0, 60, null)]
    public void The_reference_volumes_downstream_choose_the_curve(int kind, double level, string? deviation)
    {
        Deck.Binaries["HIDR.DAT"][2 * 792 + 791] = (byte)'M';
        Deck.WithTailraces()
            .AddTable(
                "HIDRELETRICA-CADASTRO-RESERVATORIO",
                "volumes.csv",
                $"""
                VOLUME-REFERENCIAL-TIPO-PADRAO;{kind}
                CADH-VOL-REF-PER;3;2031/11;2032/05;10.0
                HIDRELETRICA-CADASTRO-RESERVATORIO-VOLUME-REFERENCIA-PERIODO;3;2032/06;2032/12;30.0
                """
            );
        Near.Equal(level, Table("hydro_tailrace_pieces")["ALTO", "level"]);
        Assert.Equal(deviation is not null, Account().Contains($"off by up to: {deviation}", StringComparison.Ordinal));
    }

    /// <summary>November's useful 800 hm3 put the forebay at 200 + 0.01 × 900 m, over the mean tailrace of 50 m.</summary>
    [Fact]
    public void A_deck_with_linear_production_has_constant_productivities_at_the_seasonal_volumes()
    {
        Deck.WithTailraces().WithReferenceVolumes().Append("FUNCAO DE PROD. UHE", 1).Replace("GHMIN.DAT", "15.0", " 0.0");
        Deck.Replace("MODIF.DAT", " USINA      3", " TURBMAXT 11 2031 40.0\n USINA      3");
        Deck.Texts["PENALID.DAT"] += " TURBMX       90000.00\n";
        Near.Equal(0.009 * 40 * (209 - 50 - 2), RunFirstMonth().Column("hydro", "power [MW]", "Hydro[\"ALTO\"]")[0]);
        Near.Equal([209, 209, 202, 203], Table("hydro_reference_level")["ALTO"][..4]);
    }

    [Fact]
    public void Reference_volumes_that_choose_no_curve_are_listed()
    {
        Deck.WithTailraces()
            .WithReferenceVolumes()
            .AddTable(
                "HIDRELETRICA-CADASTRO-RESERVATORIO",
                "volumes.csv",
                """
                VOLUME-REFERENCIAL-TIPO-PADRAO;1
                CADH-VOL-REF-PER;1;2031/11;2032/12;500.0
                """
            );
        AssertListed("volumes.csv: the volumes of reservoirs that are below no tailrace curve, as volref_saz.dat gives their heads");
    }

    [Fact]
    public void A_file_that_the_index_does_not_name_is_listed_and_not_read()
    {
        Deck.WithTailraces().Replace("INDICES.CSV", "HIDRELETRICA", "&HIDRELETRICA");
        Assert.Equal(50, Table("hydro_tailrace_pieces")["ALTO", "level"]);
        AssertListed("not read, as indices.csv does not name them: polinjus.csv.");
    }

    /// <summary>Fixes its turbined flow at 40 m3/s and spills the rest.</summary>
    private double ExactPowerOfAlto(int outflow)
    {
        Deck.Replace("SISTEMA.DAT", "   300.", "  3000.");
        Assert.Equal("", Deck.Import(Sandbox).Error);
        string path = Sandbox.Write(
            "fixed.hydro",
            $$"""
            import "case/system.hydro"
            constraint Turbine: Hydro["ALTO"].turbine = 40 m3/s
            constraint Spill: Hydro["ALTO"].spill = {{outflow - 40}} m3/s
            scenarios Wet: independent { outcome wet { Hydro["ALTO"].inflow = {{outflow}} m3/s } }
            study fixed: dispatch { scenarios = Wet; hpf = constant }
            """
        );
        RunResult run = Sandbox.RunFile(path, "--set", "months=1", "--set", "reference_levels=true");
        return run.Column("hydro", "exact_power [MW]", "Hydro[\"ALTO\"]")[0];
    }
}
