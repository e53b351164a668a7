using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>
/// A deck's folder. Files are asked for by their usual names; caso.dat and the list that it names give the actual ones, in any letter case.
/// </summary>
internal sealed class Deck
{
    /// <summary>The usual name on each line of the list of files.</summary>
    private static readonly string[] Listed =
    [
        "dger.dat",
        "sistema.dat",
        "confhd.dat",
        "modif.dat",
        "conft.dat",
        "term.dat",
        "clast.dat",
        "exph.dat",
        "expt.dat",
        "patamar.dat",
        "cortes.dat",
        "cortesh.dat",
        "pmo.dat",
        "parp.dat",
        "forward.dat",
        "forwarh.dat",
        "shist.dat",
        "manutt.dat",
        "newdesp.dat",
        "vazpast.dat",
        "itaipu.dat",
        "bid.dat",
        "c_adic.dat",
        "loss.dat",
        "gtminpat.dat",
        "elnino.dat",
        "ensoaux.dat",
        "dsvagua.dat",
        "penalid.dat",
        "curva.dat",
        "agrint.dat",
        "adterm.dat",
        "ghmin.dat",
        "sar.dat",
        "cvar.dat",
        "ree.dat",
        "re.dat",
        "tecno.dat",
        "abertura.dat",
        "gee.dat",
        "clasgas.dat",
        "simfinal.dat",
        "cortes-pos.dat",
        "cortesh-pos.dat",
        "volref_saz.dat",
    ];

    private readonly string folder;
    private readonly string[] present;
    private readonly Dictionary<string, string> actual = [];
    private readonly HashSet<string> opened = [];
    private readonly List<LineReader> readers = [];

    public Deck(string path)
    {
        if (!Directory.Exists(path))
        {
            string fault = File.Exists(path) ? "This is a file, not a deck's folder." : "There is no such folder.";
            throw new ImportException(Code.Unreadable, path, null, fault, "Name the unpacked folder that holds caso.dat.");
        }
        folder = path;
        present = [.. Directory.EnumerateFiles(path).Select(file => Path.GetFileName(file)).Order(StringComparer.Ordinal)];
        if (Find("caso.dat") is not null)
            ReadCase();
        ReadList();
    }

    /// <summary>The files with something in them that nothing has read.</summary>
    public IEnumerable<string> Unread => present.Where(name => !opened.Contains(name) && !IsEmpty(name));

    public IEnumerable<string> Subfolders =>
        Directory.EnumerateDirectories(folder).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal);

    /// <summary>Whether it is there, with something in it.</summary>
    public bool Has(string usual) => Find(Wanted(usual)) is { } name && !IsEmpty(name);

    /// <summary>Whether the list of files is new enough to name it.</summary>
    public bool Lists(string usual) => actual.ContainsKey(usual);

    public string NameOf(string usual) => Find(Wanted(usual)) ?? Wanted(usual);

    public string PathOf(string usual) => Path.Combine(folder, NameOf(usual));

    public LineReader Open(string usual) => Keep(new LineReader(PathOf(usual), Bytes(usual)));

    /// <summary>Opens a CSV file by its own name; null if the folder does not have it.</summary>
    public LineReader? OpenTable(string name)
    {
        if (Find(name) is not { } found)
            return null;
        opened.Add(found);
        string path = Path.Combine(folder, found);
        return Keep(new LineReader(path, ForeignText.Bytes(path), mayBeEmpty: true));
    }

    public byte[] Bytes(string usual)
    {
        if (Find(Wanted(usual)) is not { } name)
        {
            const string Missing = "The deck needs this file, and its folder does not have it in any letter case.";
            throw new ImportException(Code.Unreadable, PathOf(usual), null, Missing, "");
        }
        opened.Add(name);
        return ForeignText.Bytes(PathOf(usual));
    }

    public ImportException Fault(string usual, string message, string remedy = "") =>
        new(Code.BadTable, PathOf(usual), null, message, remedy);

    /// <summary>Lists what was not converted from each text file that was opened.</summary>
    public void Report(ImportedCase imported)
    {
        foreach (LineReader reader in readers)
            reader.Report(imported);
    }

    private void ReadCase()
    {
        Line[] lines = Open("caso.dat").Remaining();
        if (lines[0].IsBlank)
            throw Fault("caso.dat", "Its first line must name the list of files.");
        actual["arquivos.dat"] = lines[0].Text.Trim();

        // A second line is the folder of NEWAVE's own programs.
        foreach (Line line in lines.Take(2))
            line.Ignore();
    }

    private void ReadList()
    {
        foreach (var (usual, line) in Listed.Zip(Open("arquivos.dat").Remaining()))
        {
            line.Ignore();
            if (!line[31, 80].IsBlank)
                actual[usual] = line[31, 80].Text;
        }
    }

    private LineReader Keep(LineReader reader)
    {
        readers.Add(reader);
        return reader;
    }

    private bool IsEmpty(string name) => new FileInfo(Path.Combine(folder, name)) is { Exists: true, Length: 0 };

    private string Wanted(string usual) => actual.GetValueOrDefault(usual, usual);

    private string? Find(string wanted)
    {
        string[] matches = Array.FindAll(present, name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        if (matches.Contains(wanted))
            return wanted;
        if (matches.Length < 2)
            return matches.FirstOrDefault();
        string path = Path.Combine(folder, wanted);
        throw new ImportException(Code.Unreadable, path, null, $"This could be {Phrase.List(matches)}.", "Keep one of them.");
    }
}
