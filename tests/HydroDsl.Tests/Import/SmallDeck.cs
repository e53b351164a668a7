using System.Text;

namespace HydroDsl.Tests.Import;

/// <summary>
/// A made-up deck of 14 months from November 2031, with upper-case file names. ALTO, in SUL, feeds BAIXO, in NORTE, through a
/// fictitious copy. NOVA is built during the study, below BAIXO.
/// </summary>
internal sealed class SmallDeck
{
    public SmallDeck()
    {
        string[] list = new string[37];
        list[0] = "geral.d31";
        list[35] = "ree.dat";
        Texts = new()
        {
            ["CASO.DAT"] = "lista.d31\n",
            ["LISTA.D31"] = Lines(list.Select(name => $"{"FILE", -28}: {name}")),
            ["GERAL.D31"] = General(),
            ["SISTEMA.DAT"] = Lines([
                .. Headings(3),
                "   2",
                .. Headings(3),
                "   1 SUL         0 1000.00 3000.00    0.00    0.00 0.100 0.900 0.000 0.000",
                "   2 NORTE       0 2000.00    0.00    0.00    0.00 1.000 0.000 0.000 0.000",
                " 999",
                .. Headings(3),
                "   1   2               0",
                .. Years(50),
                "",
                .. Years(70),
                " 999",
                .. Headings(3),
                "   1",
                .. Years(300),
                Row("POS    ", 999),
                "   2",
                .. Years(200),
                " 999",
                .. Headings(3),
                "   1    1  PCH",
                .. Years(20),
                " 999",
            ]),
            ["C_ADIC.DAT"] = Lines([.. Headings(2), "   1", .. Years(10), " 999"]),
            ["PATAMAR.DAT"] = Lines([
                .. Headings(2),
                "  2",
                .. Headings(3),
                .. ((string[])["2031", "2032"]).SelectMany(year => new[] { year + Twelve("  0.2500"), "    " + Twelve("  0.7500") }),
                .. Headings(4),
                "   1",
                .. Factors("1.3000", "0.9000"),
                "   2",
                .. Factors("1.0000", "1.0000"),
                "9999",
                .. Headings(5),
                "   2   1",
                .. Factors("0.7000", "1.1000"),
                "9999",
                .. Headings(4),
                "   1   1",
                .. Factors("0.4000", "1.2000"),
                "9999",
            ]),
            ["REE.DAT"] = Lines([.. Headings(3), "   7 SERRA          1", "   8 VALE           2", " 999"]),
            ["CONFHD.DAT"] = Lines([
                .. Headings(2),
                "    1 ALTO            1     0    7  50.00   EX      1     2001     2010",
                "    2 FICT.ALTO       1     5    8  50.00   EX      0     2001     2010",
                "    5 ADIADA          4     3    8   0.00   NC      0     2001     2010",
                "    3 BAIXO           2     4    8   0.00   EE      1     2001     2010",
                "    4 NOVA            3     0    8   0.00   NE      0     2001     2010",
            ]),
            ["MODIF.DAT"] = Lines([
                .. Headings(2),
                " USINA      1",
                " VMAXT     1 2032  50.000 '%'",
                " VMAXT     3 2032 100.000 '%'",
                " VOLMAX    900.0 'h'",
                " VAZMIN         12",
                " VAZMINT   2 2032   30.00",
                " VMINT    12 2031  10.000 '%'",
                " VMINP    12 2031  10.000 '%'",
                " USINA      3",
                " NUMMAQ      1  1",
                " CFUGA     1 2032  52.000",
                " TURBMAXT 12 2031   60.00",
            ]),
            ["EXPH.DAT"] = Lines([
                .. Headings(3),
                "   3 BAIXO                                  02/2032   50.0   2  1",
                "9999",
                "   4 NOVA         01/2032       2      0.0",
                "                                            05/2032   50.0   1  1",
                "9999",
            ]),
            ["DSVAGUA.DAT"] = Lines([
                .. Headings(2),
                "2031    1" + Twelve("  -2.00"),
                "2031    1" + Twelve("  -1.00"),
                "2031    2" + Twelve("  -3.00"),
                "9999",
            ]),
            ["VAZPAST.DAT"] = Lines([.. Headings(3), .. Enumerable.Range(1, 3).Select(RecentFlows)]),
            ["CONFT.DAT"] = Lines([.. Headings(2), "   10 CARVÃO            1     EX     10", "   11 GAS               2     NE     11"]),
            ["TERM.DAT"] = Lines([
                .. Headings(2),
                "  10 CARVÃO         200. 100.   10.00  20.00" + Twelve("  30.00") + "  40.00",
                "  11 GAS            999.  50.    0.00   0.00" + Twelve("   5.00") + "   5.00",
            ]),
            ["EXPT.DAT"] = Lines([
                .. Headings(2),
                "  11 POTEF   100.00  3 2032",
                "  11 GTMIN    80.00  4 2032  4 2032",
                "  10 FCMAX    50.00  6 2032  6 2032",
            ]),
            ["MANUTT.DAT"] = Lines([.. Headings(2), " 1EMPRESA         10CARVÃO            1 25112031  37    100.00"]),
            ["CLAST.DAT"] = Lines([
                .. Headings(2),
                "   10 CARVAO       Carvao      100.00  110.00",
                "   11 GAS          Gas         300.00  310.00",
                " 9999",
                .. Headings(2),
                "   10    150.00  12 2031   1 2032",
            ]),
            ["PENALID.DAT"] = Lines([.. Headings(2), " DESVIO        4000.00                7", " VAZMIN         500.00                7"]),
            ["CURVA.DAT"] = Lines([
                .. Headings(2),
                "   7        700.00",
                " 999",
                .. Headings(3),
                "   7",
                "2031 " + Twelve("  20.0"),
                "2032 " + Twelve("  25.0"),
                "9999",
            ]),
            ["AGRINT.DAT"] = Lines([
                .. Headings(3),
                "   1   2   1  2.0000",
                " 999",
                .. Headings(3),
                "   1  12 2031 12 2031     60.     -1.",
                " 999",
            ]),
            ["RE.DAT"] = Lines([.. Headings(2), "  1     3   4", "999", .. Headings(2), "  1  6 2032  6 2032 1      80.00", "999"]),
            ["GHMIN.DAT"] = Lines([.. Headings(2), "  1  12 2031  0    15.0", "  1   2 2032  2     5.0", "999"]),
            ["CVAR.DAT"] = Lines([
                .. Headings(2),
                "        20.0   40.0",
                .. Headings(2),
                .. Shares("   10.0"),
                .. Headings(2),
                .. Shares("   30.0"),
            ]),
        };
    }

    public Dictionary<string, string> Texts { get; }

    public Dictionary<string, byte[]> Binaries { get; } =
        new()
        {
            ["HIDR.DAT"] =
            [
                .. Plant('M', 100, 1100, 200, 0.01f, 0.009f),
                .. Plant('M', 100, 1100, 200, 0.01f, 0),
                .. Plant('D', 10, 30, 100, 0.1f, 0.008f),
                .. Plant('D', 5, 5, 90, 0, 0.008f),
                .. new byte[792],
            ],
            ["VAZOES.DAT"] = [.. Enumerable.Range(0, 12 * 12).SelectMany(FlowRecord)],
        };

    public Func<string, byte[]> Encode { get; set; } = Encoding.Latin1.GetBytes;

    /// <summary>Months count from January 2000. The river loses water before gauge 3.</summary>
    public static int Natural(int gauge, int month) =>
        gauge switch
        {
            1 => 40 + month % 12 + month * month % 7,
            2 => Natural(1, month) + 20 + month % 5,
            3 => Natural(2, month) - 4 + month % 7,
            _ => 0,
        };

    public SmallDeck Replace(string file, string old, string text)
    {
        Assert.Contains(old, Texts[file], StringComparison.Ordinal);
        Texts[file] = Texts[file].Replace(old, text, StringComparison.Ordinal);
        return this;
    }

    /// <summary>Gives a line of the general data a value.</summary>
    public SmallDeck Set(int line, int value)
    {
        string[] lines = Texts["GERAL.D31"].Split('\n');
        lines[line - 1] = $"{lines[line - 1][..21]}{value, 4}";
        Texts["GERAL.D31"] = string.Join('\n', lines);
        return this;
    }

    /// <summary>Adds a line with a label to the general data, which so far ends at line 87.</summary>
    public SmallDeck Append(string label, int value)
    {
        Texts["GERAL.D31"] += $"{label, -21}{value, 4}\n";
        return this;
    }

    /// <summary>Tailrace curves for ALTO at two levels of BAIXO. The lower has two pieces, which meet at 100 m3/s and 61 m.</summary>
    public SmallDeck WithTailraces() =>
        AddTable(
            "HIDRELETRICA-CADASTRO-RESERVATORIO-CURVAJUSANTE",
            "polinjus.csv",
            """
             & Usina; Indice; HjusRef
             HIDRELETRICA-CURVAJUSANTE                   ;0001;001;  101.0000
             HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES;0001;001;002
             HIDRELETRICA-CURVAJUSANTE                   ;0001;002;  105.0000
             HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES;0001;002;001
            HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES-SEGMENTO;0001;001; 1;  0.000;100.000;0.60E+02;0.0;0.1E-03;0.0;0.0
            HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES-SEGMENTO;0001;001; 2;100.000;300.000;0.59E+02;0.2E-01;0.0;0.0;0.0
            HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES-SEGMENTO;0001;002; 1;  0.000;200.000;0.68E+02;0.1E-01;0.0;0.0;0.0
            """
        );

    /// <summary>Electrical constraint 1, with a formula and some records of limits without their tag and code.</summary>
    public SmallDeck WithConstraint(string formula, params string[] limits)
    {
        string[] records =
        [
            $"RE ; 1; {formula}",
            "RE-HORIZ-PER ; 1;2031/11;2032/02",
            .. limits.Select(l => $"RE-LIM-FORM-PER-PAT ; 1; {l}"),
        ];
        return Append("REST.ELETRI ESPECIAIS", 1).AddTable("RESTRICAO-ELETRICA-ESPECIAL", "restricao-eletrica.csv", Lines(records));
    }

    /// <summary>ALTO's reference volumes: 300 and 700 hm3 in the first two months, and a useful 100 hm3 per month of the year.</summary>
    public SmallDeck WithReferenceVolumes()
    {
        string months = string.Concat(Enumerable.Range(1, 12).Select(month => $"{Math.Min(800, 100 * month), 10:F2}"));
        Texts["VOLREF_SAZ.DAT"] = Lines([.. Headings(3), $"  1  ALTO        {months}"]);
        return AddTable(
            "HIDRELETRICA-CADASTRO-RESERVATORIO",
            "volumes-referencia.csv",
            """
            VOLUME-REFERENCIAL-TIPO-PADRAO;1;;;
            CADH-VOL-REF-PER;1;2031/11;2031/11;300.00
            CADH-VOL-REF-PER;1;2031/12;2032/12;700.00
            """
        );
    }

    /// <summary>Every kind of file and record that the import converts.</summary>
    public SmallDeck WithEverything()
    {
        Append("REST. DEFL. MAXIMA", 1).WithTailraces().WithReferenceVolumes().WithMinimumExchange();
        WithConstraint("0.5ger_usih(1) + ener_interc(1,2) - ger_usit(10)", "2031/11; 2032/01; 1; -150; se(demanda(1) < 300, 90, 80)");
        Replace("MODIF.DAT", " USINA      3\n", " VAZMAXT  12 2031  200.0 300.0\n USINA      3\n");
        Texts["GTMINPAT.DAT"] = Lines([.. Headings(2), "  1    10", Twelve("   1.3000"), Twelve("   0.9000")]);
        Texts["PENALID.DAT"] += Lines([" GHMIN          900.00                7    2", $" TURBMX{"50.00", 47}"]);
        return this;
    }

    /// <summary>At least 20 MW from SUL to NORTE.</summary>
    public SmallDeck WithMinimumExchange()
    {
        string minimum = Lines(["   1   2               1", .. Years(20), "", .. Years(0)]);
        return Replace("SISTEMA.DAT", "   1   2               0\n", minimum + "   1   2               0\n");
    }

    /// <summary>Adds a CSV file, and names it in the index.</summary>
    public SmallDeck AddTable(string key, string name, string text)
    {
        Texts["INDICES.CSV"] = $"{Texts.GetValueOrDefault("INDICES.CSV")}{key} ; ; {name}\n";
        Texts[name] = text;
        return this;
    }

    /// <summary>Writes the deck to the folder "deck", and imports it into "case".</summary>
    public CommandResult Import(Sandbox sandbox, params string[] options)
    {
        Directory.CreateDirectory(sandbox.PathOf("deck"));
        foreach (var (name, bytes) in Files())
            File.WriteAllBytes(Path.Combine(sandbox.PathOf("deck"), name), bytes);
        return sandbox.Hydro(["import", "newave", sandbox.PathOf("deck"), "--out", sandbox.PathOf("case"), .. options]);
    }

    public Dictionary<string, byte[]> Files() =>
        new(Binaries.Concat(Texts.Select(text => KeyValuePair.Create(text.Key, Encode(text.Value)))));

    private static string General()
    {
        Dictionary<int, string> values = new()
        {
            [3] = "1",
            [4] = "2",
            [6] = "11",
            [7] = "2031",
            [16] = "3",
            [17] = "2",
            [18] = "4",
            [19] = "5",
            [20] = "1",
            [21] = "2000",
            [22] = "1",
            [26] = "10.0",
            [33] = "1",
            [34] = "2",
            [37] = "1",
            [40] = "1",
            [41] = "1",
            [43] = "1",
            [47] = "1",
            [51] = "1",
            [57] = "1",
            [61] = "1",
            [64] = "1",
            [87] = "1",
        };
        return Lines(Enumerable.Range(1, 87).Select(line => $"{$"LINE {line}", -21}{values.GetValueOrDefault(line, "0"), 4}"));
    }

    private static IEnumerable<byte> FlowRecord(int month) =>
        Enumerable.Range(1, 320).SelectMany(gauge => BitConverter.GetBytes(Natural(gauge, month)));

    private static string RecentFlows(int gauge)
    {
        IEnumerable<string> months = Enumerable.Range(1, 12).Select(month => $"{gauge * (100 + month), 10:F2}");
        return $"{gauge, 5}{"", 13}{string.Concat(months)}";
    }

    /// <summary>A record of hidr.dat.</summary>
    private static byte[] Plant(char regulation, float minVolume, float maxVolume, float level, float slope, float productivity)
    {
        byte[] record = new byte[792];
        void Integer(int offset, int value) => BitConverter.GetBytes(value).CopyTo(record, offset);
        void Real(int offset, float value) => BitConverter.GetBytes(value).CopyTo(record, offset);

        Real(40, minVolume);
        Real(44, maxVolume);
        Real(787, 20); // The reference volume.
        Real(64, level);
        Real(68, slope);
        Real(536, productivity);
        Integer(708, 5); // The minimum flow.

        // 31 mm of evaporation in December, from 8.64 km2.
        Integer(148, 31);
        Real(84, 8.64f);

        // One set of two machines of 50 MW and 40 m3/s, with a forced outage rate of 10 %.
        Integer(152, 1);
        Integer(156, 2);
        Real(176, 50);
        Integer(516, 40);
        Real(724, 10);

        // A head loss of 2 m.
        Real(540, 2);
        Integer(732, 2);

        // One tailrace curve, which spill counts for, level at the mean of 50 m.
        Integer(544, 1);
        Integer(696, 1);
        Real(548, 50);
        Real(692, 50);

        record[791] = (byte)regulation;
        return record;
    }

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => line + "\n"));

    private static IEnumerable<string> Headings(int count) => Enumerable.Repeat(" XXX", count);

    private static string Twelve(string cell) => string.Concat(Enumerable.Repeat(cell, 12));

    private static string Row(string label, int value) => label + Twelve($"{value, 6}. ");

    /// <summary>The months before the study are blank.</summary>
    private static string[] Years(int value) => [$"{"2031", -87}{value, 6}. {value, 6}.", Row("2032   ", value)];

    private static string[] Shares(string cell) => ["2031 " + Twelve(cell), "2032 " + Twelve(cell), "POS  " + Twelve(cell)];

    private static IEnumerable<string> Factors(string first, string second) =>
        ((string[])["2031", "2032"]).SelectMany(year => new[] { $"   {year}" + Twelve($" {first}"), "       " + Twelve($" {second}") });
}
