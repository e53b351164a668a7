namespace HydroDsl.Tests.Import;

/// <summary>Whatever a deck has and the case lacks, not-converted.txt names.</summary>
public sealed class NewaveAccountTests : DeckTests
{
    [Fact]
    public void A_deck_that_is_read_whole_has_no_unread_lines_or_numbers()
    {
        Deck.WithEverything();
        Assert.DoesNotMatch("not read \\(|looks like a record|not known|Other files", Account());
    }

    /// <summary>A number is put after each record that is not listed already. The import must refuse it, use it or list it.</summary>
    [Fact]
    public void A_number_after_any_record_is_not_lost()
    {
        Deck.WithEverything();
        string account = Account();
        string Written() =>
            string.Concat(Directory.GetFiles(Sandbox.PathOf("case")).Order(StringComparer.Ordinal).Select(File.ReadAllText));
        string before = Written();

        // These have free text after their values.
        string[] skipped = ["CASO.DAT", "LISTA.D31", "GERAL.D31"];
        List<string> lost = [];
        foreach (var (file, text) in Deck.Texts.Where(entry => !skipped.Contains(entry.Key)).ToArray())
        {
            string[] lines = text.Split('\n');
            IEnumerable<int> records = Enumerable.Range(0, lines.Length).Where(k => lines[k].Any(char.IsDigit) && !lines[k].Contains('&'));

            // One record of each shape is enough.
            foreach (int k in records.DistinctBy(k => lines[k].Length).Where(k => !ListedLines(account, file).Contains(k + 1)))
            {
                string number = file.EndsWith("csv", StringComparison.OrdinalIgnoreCase) ? ";7" : " 7".PadLeft(150);
                Deck.Texts[file] = string.Join('\n', lines.Select((line, n) => n == k ? line + number : line));
                if (Deck.Import(Sandbox, "--force").ExitCode == 0 && Written() == before)
                    lost.Add($"{file}: {lines[k]}");
            }
            Deck.Texts[file] = text;
        }
        Assert.True(lost.Count == 0, string.Join('\n', lost));
    }

    [Theory]
    [InlineData("GHMIN.DAT", "999\n", "999\n  1   3 2032  0    20.0\n", "GHMIN.DAT: lines that are not read (line 6).")]
    [InlineData("PENALID.DAT", " XXX\n XXX\n", " XXX\n", "though it looks like a record (line 2).")]
    [InlineData("PENALID.DAT", " VAZMIN ", " RESTHQ ", "PENALID.DAT: the penalty RESTHQ (line 4).")]
    [InlineData("MODIF.DAT", "2032   30.00", "2032   30.00 20.0", "the second minimum outflow")]
    [InlineData("MODIF.DAT", "VAZMIN         12", "NUMBAS 2", "the NUMBAS records of: ALTO.")]
    [InlineData("MODIF.DAT", "VAZMINT   2 2032", "VAZMINT   2 2040", "MODIF.DAT: values for months outside the study (line 8).")]
    [InlineData("MANUTT.DAT", "10CARV", "77CARV", "MANUTT.DAT: records of plants that are not in the configuration (line 3).")]
    [InlineData("CONFHD.DAT", "7  50.00", "7 101.00", "is moved to its nearest end (line 3).")]
    [InlineData("RE.DAT", "3   4", "3  77", "plant 77 adds nothing to its group")]
    [InlineData("GERAL.D31", "LINE 18                 4", "LINE 18                40", "40 openings are cut to 10")]
    [InlineData(
        "GERAL.D31",
        "LINE 57                 1",
        "LINE 57                 0",
        "GHMIN.DAT: the whole file, as GERAL.D31 switches off"
    )]
    [InlineData(
        "GERAL.D31",
        "LINE 87                 1",
        "LINE 87                 3",
        "the TURBMAXT records, which GERAL.D31 switches off"
    )]
    public void It_names_the_file_and_the_line(string file, string old, string text, string listed)
    {
        Deck.Replace(file, old, text);
        AssertListed(listed);
    }

    [Fact]
    public void Records_of_an_unknown_kind_and_missing_or_empty_files_are_listed()
    {
        Deck.AddTable("ESTACAO-BOMBEAMENTO", "bombas.csv", "& Estações\nESTBOMB;1;X\nESTBOMB;2;Y\n");
        Deck.Texts["INDICES.CSV"] += "RHQ;;rhq.csv\n";
        Deck.AddTable("HIDRELETRICA-CADASTRO-RESERVATORIO-CURVAJUSANTE", "polinjus.csv", "");
        AssertListed("CURVAJUSANTE, has no records (line 3).");
        AssertListed("bombas.csv: the ESTBOMB records (lines 2-3).");
        AssertListed("the folder does not have rhq.csv, the file for RHQ (line 2).");
    }

    /// <summary>The lines of a file that are listed as a whole.</summary>
    private static IEnumerable<int> ListedLines(string account, string file)
    {
        foreach (string remark in account.Split('\n').Where(line => line.StartsWith($"{file}: ", StringComparison.Ordinal)))
        {
            int at = remark.LastIndexOf("(line", StringComparison.Ordinal);
            if (at < 0 || remark.Contains("outside the study", StringComparison.Ordinal))
                continue;
            foreach (string run in remark[(remark.IndexOf(' ', at) + 1)..^2].Split(", "))
            {
                int[] ends = [.. run.Split('-').Select(int.Parse)];
                for (int line = ends[0]; line <= ends[^1]; line++)
                    yield return line;
            }
        }
    }
}
