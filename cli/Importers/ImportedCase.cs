using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers;

/// <summary>What an importer yields: the files of a case, and an account of all that they leave out.</summary>
internal sealed class ImportedCase
{
    public const string MainFile = "case.hydro";
    public const string OmissionsFile = "not-converted.txt";

    private readonly List<string> omissions = [];
    private readonly List<string> unused = [];

    public SortedDictionary<string, string> Files { get; } = new(StringComparer.Ordinal);

    public string Summary { get; set; } = "";

    /// <summary>What the case leaves out or simplifies, so that its results may differ from those of the other program.</summary>
    public string[] Omissions => Sorted(omissions);

    /// <summary>Data that cannot change a result, such as values for months outside the study.</summary>
    public string[] Unused => Sorted(unused);

    public void Omit(string file, string what) => omissions.Add(Phrase.Visible($"{file}: {what}"));

    /// <summary>Says the same of several things at once, and nothing if there are none.</summary>
    public void Omit(string file, string what, IEnumerable<string> names) => AddList(omissions, file, what, names);

    public void PassOver(string file, string what) => unused.Add(Phrase.Visible($"{file}: {what}"));

    public void PassOver(string file, string what, IEnumerable<string> names) => AddList(unused, file, what, names);

    /// <summary>Writes nothing if that would change a file, unless <paramref name="replace"/> allows it.</summary>
    public void Write(string folder, bool replace)
    {
        Files[OmissionsFile] = Section("What the case leaves out or simplifies", Omissions);
        if (unused.Count > 0)
            Files[OmissionsFile] += "\n" + Section("What is passed over because it changes no result", Unused);

        if (File.Exists(folder))
            throw new CommandException(ExitCodes.Usage, $"--out needs a folder, and {folder} is a file.");
        string[] changed = [.. Files.Keys.Where(name => WouldChange(folder, name))];
        if (changed.Length > 0 && !replace)
        {
            string remedy = "Choose another folder, or add --force to replace them.";
            throw new CommandException(ExitCodes.Usage, $"{folder} already has a different {Phrase.List(changed, "and")}. {remedy}");
        }

        Directory.CreateDirectory(folder);
        foreach (var (name, text) in Files)
            File.WriteAllText(Path.Combine(folder, name), text);
    }

    private static void AddList(List<string> section, string file, string what, IEnumerable<string> names)
    {
        string list = string.Join(", ", names.Distinct());
        if (list.Length > 0)
            section.Add(Phrase.Visible($"{file}: {what}: {list}."));
    }

    private static string[] Sorted(List<string> lines) => [.. lines.Distinct().Order(StringComparer.OrdinalIgnoreCase)];

    private static string Section(string title, string[] lines) => $"{title}\n\n" + string.Concat(lines.Select(line => line + "\n"));

    private bool WouldChange(string folder, string name)
    {
        string path = Path.Combine(folder, name);
        return File.Exists(path) && File.ReadAllText(path) != Files[name];
    }
}
