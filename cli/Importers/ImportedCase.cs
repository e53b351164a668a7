using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers;

/// <summary>What an importer yields: the files of a case, and what they leave out.</summary>
internal sealed class ImportedCase
{
    public const string MainFile = "case.hydro", OmissionsFile = "not-converted.txt";

    private readonly List<string> omissions = [];

    public SortedDictionary<string, string> Files { get; } = new(StringComparer.Ordinal);

    public string Summary { get; set; } = "";

    public IEnumerable<string> Omissions => omissions.Distinct().Order(StringComparer.OrdinalIgnoreCase);

    public void Omit(string file, string what) => omissions.Add(Phrase.Visible($"{file}: {what}"));

    /// <summary>Says the same of several things at once, and nothing if there are none.</summary>
    public void Omit(string file, string what, IEnumerable<string> names)
    {
        if (string.Join(", ", names.Distinct()) is [_, ..] list)
            Omit(file, $"{what}: {list}.");
    }

    /// <summary>Writes nothing if that would change a file, unless <paramref name="replace"/> allows it.</summary>
    public void Write(string folder, bool replace)
    {
        Files[OmissionsFile] = string.Concat(Omissions.Select(line => $"{line}\n").Prepend("What the case leaves out or simplifies\n\n"));
        if (File.Exists(folder))
            throw new CommandException(ExitCodes.Usage, $"--out needs a folder, and {folder} is a file.");
        string[] changed = [.. Files.Keys.Where(name => Path.Combine(folder, name) is var path && File.Exists(path) && File.ReadAllText(path) != Files[name])];
        if (changed.Length > 0 && !replace)
            throw new CommandException(ExitCodes.Usage, $"{folder} already has a different {Phrase.List(changed, "and")}. Choose another folder, or add --force to replace them.");

        Directory.CreateDirectory(folder);
        foreach (var (name, text) in Files)
            File.WriteAllText(Path.Combine(folder, name), text);
    }
}
