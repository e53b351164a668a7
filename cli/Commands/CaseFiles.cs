using HydroDsl.Cli.Shell;

namespace HydroDsl.Cli.Commands;

internal static class CaseFiles
{
    /// <summary>A file itself, or the .hydro files in and below a folder, apart from hidden ones and links.</summary>
    public static string[] At(string path)
    {
        if (!Directory.Exists(path))
            return [path];
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            IgnoreInaccessible = false,
            AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
        };
        string[] files = [.. Directory.EnumerateFiles(path, "*.hydro", options).Order(StringComparer.Ordinal)];
        return files.Length > 0 ? files : throw new CommandException(ExitCodes.Usage, $"{path} holds no .hydro file.");
    }
}
