namespace HydroDsl.Tests.Import;

public sealed class NewaveFaultTests : IDisposable
{
    private readonly Sandbox sandbox = new();
    private readonly SmallDeck deck = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("CONFHD.DAT", "7  50.00", "7  50,00", "(3,36)", "Expected the initial volume in columns 36 to 41, but found '50,00'.")]
    [InlineData("CONFHD.DAT", "2     4    8", "2    44    8", "(6,26)", "The deck has no hydro plant 44.")]
    [InlineData("CONFHD.DAT", "3     0    8", "3     1    8", "(3,26)", "The water of ALTO flows in a circle.")]
    [InlineData("CONFHD.DAT", "    4 NOVA ", "    3 NOVA ", "(7,2)", "This file has the hydro plant 3 twice.")]
    [InlineData("CONFHD.DAT", "   NE  ", "   XY  ", "(7,43)", "Expected the plant's status (EX, EE, NE or NC)")]
    [InlineData("CONFHD.DAT", "ALTO            1", "ALTO\t1", "(3,11)", "A tab leaves the columns")]
    [InlineData("CONFHD.DAT", "2010", "2020", "(3,68)", "must be from 2000 to 2011, not 2020.")]
    [InlineData("TERM.DAT", "  200. 100.", "   200.5 99", "(3,20)", "The capacity runs outside columns 20 to 24.")]
    [InlineData("MODIF.DAT", "900.0 'h'", "900.0", "(6,17)", "Expected the volume's unit")]
    [InlineData("MODIF.DAT", "VAZMINT   2", "VAZMINT  13", "(8,11)", "The month must be from 1 to 12, not 13.")]
    [InlineData("MODIF.DAT", "USINA      3", "USIMA      3", "(11,2)", "could go to the wrong plant")]
    [InlineData("EXPT.DAT", "6 2032  6 2032", "6 2032  5 2032", "(5,29)", "This period ends before it starts.")]
    [InlineData("EXPH.DAT", "02/2032", "02/20X2", "(4,48)", "Expected the year")]
    [InlineData("MANUTT.DAT", "25112031", "31112031", "(3,41)", "as DDMMYYYY")]
    [InlineData("SISTEMA.DAT", "2032      200.", "2033      200.", "(31,1)", "Expected a row for 2032")]
    [InlineData("PATAMAR.DAT", "0.7500", "0.6500", "(7,1)", "sum to 0.9, not 1.")]
    [InlineData("REE.DAT", " 999\n", "", "(5,22)", "The file ends before")]
    public void A_bad_record_is_named_by_file_line_and_column(string file, string old, string text, string place, string message)
    {
        string error = Refusal(deck.Replace(file, old, text));
        Assert.StartsWith($"{Path.Combine("deck", file)}{place}: error HY3006: ", error, StringComparison.Ordinal);
        Assert.Contains(message, error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_missing_file_is_named()
    {
        deck.Texts.Remove("CLAST.DAT");
        Assert.Contains("clast.dat: error HY3001", Refusal(deck), StringComparison.Ordinal);
    }

    [Fact]
    public void An_empty_file_is_not_taken_for_one_without_records()
    {
        deck.Texts["MANUTT.DAT"] = "";
        Assert.Contains("MANUTT.DAT: error HY3004: This file is empty.", Refusal(deck), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("HIDR.DAT")]
    [InlineData("VAZOES.DAT")]
    public void A_cut_binary_file_is_named(string file)
    {
        deck.Binaries[file] = deck.Binaries[file][..^3];
        Assert.Contains($"{file}: error HY3004", Refusal(deck), StringComparison.Ordinal);
    }

    [Fact]
    public void A_bad_binary_value_is_named_by_record_and_byte()
    {
        BitConverter.GetBytes(float.NaN).CopyTo(deck.Binaries["HIDR.DAT"], 2 * 792 + 536);
        Assert.Contains("In record 3, at byte 536: the specific productivity", Refusal(deck), StringComparison.Ordinal);
    }

    [Fact]
    public void A_damaged_line_is_read_or_refused_but_never_a_crash()
    {
        var random = new Random(1);
        foreach (var (file, text) in deck.Texts.ToArray())
        {
            for (int trial = 0; trial < 12; trial++)
            {
                int at = random.Next(text.Length);
                deck.Texts[file] = trial % 3 == 0 ? text[..at] : text.Remove(at, 1).Insert(at, random.GetItems(["9", "-", "\n", "", "0", "E99"], 1)[0]);
                CommandResult result = deck.Import(sandbox, "--force");
                Assert.True(result.ExitCode is 0 or 1, $"{file} at {at}: {result.Error}");
            }
            deck.Texts[file] = text;
        }
    }

    [Fact]
    public void An_edited_file_is_replaced_only_when_forced()
    {
        Assert.Equal(0, deck.Import(sandbox).ExitCode);
        string edited = sandbox.Write("case/case.hydro", "// mine");
        File.Delete(sandbox.PathOf("case/hydro.csv"));

        CommandResult refused = deck.Import(sandbox);
        Assert.Equal((2, "// mine", false), (refused.ExitCode, File.ReadAllText(edited), File.Exists(sandbox.PathOf("case/hydro.csv"))));
        Assert.Contains("already has a different case.hydro", refused.Error, StringComparison.Ordinal);
        Assert.Equal(0, deck.Import(sandbox, "--force").ExitCode);
        Assert.Contains("study", File.ReadAllText(edited), StringComparison.Ordinal);
    }

    private string Refusal(SmallDeck damaged)
    {
        CommandResult result = damaged.Import(sandbox);
        Assert.Equal(1, result.ExitCode);
        Assert.False(Directory.Exists(sandbox.PathOf("case")));
        return result.Error;
    }
}
