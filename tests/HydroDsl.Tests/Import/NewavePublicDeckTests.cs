using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Import;

/// <summary>Compares what the import wrote with what NEWAVE printed for the same deck.</summary>
public sealed partial class NewavePublicDeckTests(PmoReport pmo) : IClassFixture<PmoReport>
{
    [SharedFact]
    public void Productivities_match_the_printed_digits_in_every_month()
    {
        WrittenTable plants = pmo.Table("hydro");
        WrittenTable curves = pmo.Table("hydro_curves");
        WrittenTable forebays = pmo.Table("hydro_forebay");
        WrittenTable tailraces = pmo.Table("hydro_tailrace");
        List<string> wrong = [];
        int stage = -1;
        int compared = 0;
        foreach (string line in pmo.Section("***PRODUTIBILIDADE***", "***DADOS DE PENALIDADE POR PERIODO***"))
        {
            // This deck has a configuration for each month.
            if (line.Contains("CONFIGURACAO :", StringComparison.Ordinal))
                stage++;
            if (ProductivityRow().Match(line) is not { Success: true } row)
                continue;
            string name = row.Groups[1].Value.Trim();
            double[] printed = PmoReport.Numbers(row.Groups[2].Value);
            if (name.StartsWith("FICT", StringComparison.Ordinal))
            {
                Assert.All(printed, value => Assert.Equal(0, value));
                continue;
            }

            double[] levels = ForebayLevels(plants, curves, name, printed.Length);
            foreach (var (level, expected) in levels.Zip(printed))
            {
                double gross = Known(forebays[stage, name], level) - Known(tailraces[stage, name], plants[name, "mean_tailrace"]);
                double loss = Known(plants[name, "head_loss"], gross * plants[name, "head_loss_share"] / 100);
                double actual = 9.81e-3 * plants[name, "efficiency"] / 100 * (gross - loss);
                compared++;
                if (!(Math.Abs(actual - expected) <= 0.00005))
                    wrong.Add($"{name}: {actual:F7}, not {expected:F4}");
            }
        }

        // The one exception is a tie: the register's singles give 0.38675004, and the shortest decimals for them,
        // which the tables hold, 1e-7 less.
        Assert.Equal(["CANA BRAVA: 0.3867499, not 0.3868"], wrong.Distinct());
        Assert.Equal(PmoReport.Stages * (155 + 4 * plants["max_storage"].Count(double.IsFinite)), compared);
    }

    [SharedTheory]
    [InlineData("GERACAO TERMICA MAXIMA POR USINA", "GERACAO TERMICA MINIMA POR USINA", "thermal_max_power")]
    [InlineData("GERACAO TERMICA MINIMA POR USINA", "INDISPONIBILIDADE PROGRAMADA", "thermal_min_power")]
    [InlineData("***CLASSES TERMICAS***", "GERACAO POR CLASSE TERMICA", "thermal_cost")]
    [InlineData("GERACAO MAXIMA POR CLASSE TERMICA", "GERACAO MINIMA POR CLASSE TERMICA", "thermal_max_power", PmoReport.PostStages)]
    public void Thermal_plants_match_in_every_month(string from, string to, string file, int postStages = 0)
    {
        WrittenTable plants = pmo.Table("thermal");
        WrittenTable table = pmo.Table(file);
        var names = plants.Texts("code").Zip(plants.Texts("name")).ToDictionary();
        List<string> wrong = [];
        string name = "";
        int compared = 0;
        foreach (string line in pmo.Section(from, to))
        {
            foreach (var (stage, expected) in PmoReport.Months(line))
            {
                name = line[..8].Trim() is [_, ..] code ? names[code] : name;
                compared++;
                if (Math.Abs(table[stage, name] - expected) > 0.00501)
                    wrong.Add($"{name} {stage}: {table[stage, name]}, not {expected}");
            }
        }
        Assert.True(wrong.Count == 0, $"{wrong.Count} of {compared}\n" + string.Join('\n', wrong.Take(30)));
        Assert.Equal(126 * (PmoReport.Stages + postStages), compared);
    }

    [SharedFact]
    public void Load_less_small_plants_is_the_printed_net_load()
    {
        WrittenTable load = pmo.Table("load");
        WrittenTable small = pmo.Table("small_plants");
        const int Cells = 4 * 3 * (PmoReport.Stages + PmoReport.PostStages); // Four areas and three blocks.
        string area = "";
        string block = "";
        int compared = 0;
        foreach (string line in pmo.Section("DADOS DE MERCADO LIQUIDO", "***DADOS HIDRO"))
        {
            area = line.Split("SUBSISTEMA:") is [_, var name] ? name.Trim() : area;
            block = line.Split("PATAMAR:") is [_, var number] ? number.Trim() : block;
            foreach (var (stage, expected) in compared < Cells ? PmoReport.Months(line) : [])
            {
                Assert.Equal(expected, load[stage, $"{area} {block}"] - small[stage, $"{area} {block}"], 0.51);
                compared++;
            }
        }
        Assert.Equal(Cells, compared);
    }

    [SharedFact]
    public void Each_region_stores_the_printed_energy()
    {
        const double Hm3PerFlowMonth = 2.63;
        WrittenTable stores = pmo.Table("stored_energy");
        IEnumerable<string> section = pmo.Section("ENERGIA ARMAZENAVEL MAXIMA POR REE", "ENERGIA ARMAZENADA INICIAL");
        string[] table = [.. section.SkipWhile(line => !line.Contains("CONFIG. ", StringComparison.Ordinal))];
        string[] regions = table[0].Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..];
        Assert.Equal(pmo.Table("regions").Texts("name"), regions);
        foreach (var (region, expected) in regions.Zip(PmoReport.Numbers(table[1])[1..]))
        {
            IEnumerable<int> rows = stores.Texts("region").Index().Where(row => row.Item == region).Select(row => row.Index);
            double energy = rows.Sum(row => stores[row, "productivity"] * (stores[row, "max_storage"] - stores[row, "min_storage"]));
            Assert.Equal(expected, energy / Hm3PerFlowMonth, 0.05 + 1e-4 * expected);
        }
    }

    [SharedFact]
    public void Incremental_inflows_sum_back_to_every_natural_flow()
    {
        WrittenTable plants = pmo.Table("hydro");
        WrittenTable history = pmo.Table("inflow_history");
        var downstream = plants.Texts("name").Zip(plants.Texts("downstream")).ToDictionary();
        var sums = downstream.Keys.ToDictionary(name => name, _ => new double[history.Count]);
        foreach (string source in downstream.Keys)
        {
            for (string name = source; name != ""; name = downstream[name])
                sums[name] = [.. sums[name].Zip(history[source], (a, b) => a + b)];
        }

        byte[] natural = File.ReadAllBytes(Path.Combine(PmoReport.Deck, "vazoes.dat"));
        Assert.Equal(12 * (2021 - 1930), history.Count);
        foreach (var (name, sum) in sums)
        {
            int gauge = (int)plants[name, "gauge"];
            double Natural(int month) => BitConverter.ToInt32(natural, 4 * (320 * month + gauge - 1));
            Assert.Equal(Enumerable.Range(0, history.Count).Select(Natural), sum);
        }

        // No gauge feeds two plants, and the rivers that the deck cuts at a border are whole again.
        Assert.Equal(155, plants["gauge"].Distinct().Count());
        string[] cut = ["TRES MARIAS", "QUEIMADO", "IRAPE", "LAJEADO", "MAUA"];
        Assert.Equal(["SOBRADINHO", "SOBRADINHO", "ITAPEBI", "ESTREITO TOC", "CAPIVARA"], cut.Select(name => downstream[name]));
    }

    [SharedFact]
    public void A_short_dispatch_meets_the_load_from_the_plants()
    {
        RunResult run = pmo.Sandbox.RunFile(Path.Combine(pmo.Folder, "case.hydro"), "--set", "months=2");
        double Total(string file, string column) => run.Column(file, $"{column} [MW]").Sum();
        Near.Equal(Total("area", "load"), Total("hydro", "power") + Total("thermal", "power") + Total("renewable", "power"));
    }

    [SharedFact]
    public void Sddp_on_every_plant_reaches_the_optimum_of_a_small_tree()
    {
        string file = Path.Combine(pmo.Folder, "small-tree.hydro");
        File.WriteAllText(
            file,
            """
            import "system.hydro"
            scenarios Inflows: par {
              start = history_start; max_order = 2; openings = 2
              for p in hydro_plants { Hydro[p.name].inflow = history[p.name] penalty 1e6 $/hm3 }
            }
            study whole: dispatch { scenarios = Inflows; hpf = ahpf; risk = cvar(tail = 50 %, weight = 35 %); output = statistics }
            study sampled: sddp {
              scenarios = Inflows; hpf = ahpf; risk = cvar(tail = 50 %, weight = 35 %); iterations = 60; simulations = 0
            }
            """
        );
        RunResult Run(string study) => pmo.Sandbox.RunFile(file, "--study", study, "--set", "months=2", "--set", "small_costs=false");

        Near.Equal(Run("whole").Objective, Run("sampled").Bound);
    }

    /// <summary>The levels at which NEWAVE takes the productivities that it prints: one for PRODT, or four from PRODTM on.</summary>
    private static double[] ForebayLevels(WrittenTable plants, WrittenTable curves, string name, int count)
    {
        double[] terms = [.. Enumerable.Range(0, 5).Select(k => curves[name, $"forebay{k}"])];
        double min = plants[name, "min_storage"];
        double max = plants[name, "max_storage"];
        double typical = min + 0.65 * (max - min);
        double Level(double volume) => terms.Select((c, k) => c * Math.Pow(volume, k)).Sum();
        double Integral(double to) => terms.Select((c, k) => c * (Math.Pow(to, k + 1) - Math.Pow(min, k + 1)) / (k + 1)).Sum();
        double MeanLevel(double to) => Integral(to) / (to - min);

        if (count == 4)
            return [MeanLevel(typical), Level(min), Level(typical), Level(max)];
        return [double.IsNaN(max) ? Level(plants[name, "fixed_volume"]) : MeanLevel(max)];
    }

    private static double Known(double value, double otherwise) => double.IsNaN(value) ? otherwise : value;

    /// <summary>A name with PRODT, or with PRODTM, PDTMIN, PDTMED and PDTMAX.</summary>
    [GeneratedRegex(@"^  (.{12})((?: +\d\.\d{4}){1}|(?: +\d\.\d{4}){4}) *$")]
    private static partial Regex ProductivityRow();
}
