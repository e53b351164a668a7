using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

internal static class ForeignText
{
    /// <summary>Reads a file of another program: Unicode as its mark says, and otherwise UTF-8. Only its numbers and ASCII words matter.</summary>
    public static SourceFile Read(string path) => File.Exists(path)
        ? new SourceFile(path, File.ReadAllText(path).ReplaceLineEndings("\n"))
        : throw new ImportException(Code.Unreadable, path, null, Directory.Exists(path) ? "This is a folder." : "There is no such file.", "Name the case's file.");
}
