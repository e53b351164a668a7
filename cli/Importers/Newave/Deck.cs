using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A deck's folder. Files are asked for by their usual names; caso.dat and the list that it names give the actual ones, in any letter case.</summary>
internal sealed class Deck
{
    /// <summary>The usual name on each line of the list of files; empty for NEWAVE's own outputs.</summary>
    private static readonly string[] Listed =
    [
        "dger.dat", "sistema.dat", "confhd.dat", "modif.dat", "conft.dat", "term.dat", "clast.dat", "exph.dat", "expt.dat", "patamar.dat",
        "", "", "", "", "", "", "shist.dat", "manutt.dat", "", "vazpast.dat", "itaipu.dat", "bid.dat", "c_adic.dat", "loss.dat", "gtminpat.dat",
        "elnino.dat", "ensoaux.dat", "dsvagua.dat", "penalid.dat", "curva.dat", "agrint.dat", "adterm.dat", "ghmin.dat", "sar.dat", "cvar.dat", "ree.dat", "re.dat",
    ];

    private readonly string folder;
    private readonly string[] present;
    private readonly Dictionary<string, string> actual = [];
    private readonly HashSet<string> opened = [];

    public Deck(string path)
    {
        if (!Directory.Exists(path))
            throw new ImportException(Code.Unreadable, path, null, File.Exists(path) ? "This is a file, not a deck's folder." : "There is no such folder.", "Name the unpacked folder that holds caso.dat.");
        folder = path;
        present = [.. Directory.EnumerateFiles(path).Select(file => Path.GetFileName(file)).Order(StringComparer.Ordinal)];
        if (Find("caso.dat") is not null)
            actual["arquivos.dat"] = Open("caso.dat").Next("the name of the list of files").Text.Trim() is [_, ..] name ? name : throw Fault("caso.dat", "Its first line must name the list of files.");
        LineReader list = Open("arquivos.dat");
        foreach (string usual in Listed.TakeWhile(_ => list.Peek is not null))
            actual[usual] = list.Next("its end")[31, 80].Text;
    }

    /// <summary>The files with something in them that nothing has read.</summary>
    public IEnumerable<string> Unread => present.Where(name => !opened.Contains(name) && !IsEmpty(name));

    /// <summary>Whether it is there, with something in it.</summary>
    public bool Has(string usual) => Find(usual) is { } name && !IsEmpty(name);

    /// <summary>Whether the list of files is new enough to name it.</summary>
    public bool Lists(string usual) => actual.GetValueOrDefault(usual) is [_, ..];

    public string NameOf(string usual) => Find(usual) ?? Wanted(usual);

    public LineReader Open(string usual) => new(PathOf(usual), Bytes(usual));

    public byte[] Bytes(string usual)
    {
        string name = Find(usual) ?? throw new ImportException(Code.Unreadable, PathOf(usual), null, "The deck needs this file, and its folder does not have it in any letter case.", "");
        opened.Add(name);
        try
        {
            return new FileInfo(PathOf(usual)).Length <= Limits.TableBytes ? File.ReadAllBytes(PathOf(usual)) : throw Fault(usual, "This file is too large to be part of a deck.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new ImportException(Code.Unreadable, PathOf(usual), null, $"This file cannot be read: {e.Message}", "");
        }
    }

    public ImportException Fault(string usual, string message, string remedy = "") => new(Code.BadTable, PathOf(usual), null, message, remedy);

    private bool IsEmpty(string name) => new FileInfo(Path.Combine(folder, name)) is { Exists: true, Length: 0 };

    private string PathOf(string usual) => Path.Combine(folder, NameOf(usual));

    private string Wanted(string usual) => actual.GetValueOrDefault(usual) is [_, ..] name ? name : usual;

    private string? Find(string usual)
    {
        string wanted = Wanted(usual);
        string[] matches = Array.FindAll(present, name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        return matches.Contains(wanted) ? wanted
            : matches.Length < 2 ? matches.FirstOrDefault()
            : throw new ImportException(Code.Unreadable, Path.Combine(folder, wanted), null, $"This could be {Phrase.List(matches)}.", "Keep one of them.");
    }
}
