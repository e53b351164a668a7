using System.CommandLine;
using System.Text;
using HydroDsl.Cli.Output;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Formatting;
using HydroDsl.Compiler.Sources;
using HydroDsl.Compiler.Text;

namespace HydroDsl.Cli.Commands;

internal static class FmtCommand
{
    public static Command Create(Host host)
    {
        var paths = new Argument<string[]>("FILE")
        {
            Description = "The .hydro files, or folders of them.",
            Arity = ArgumentArity.OneOrMore,
        };
        var check = new Option<bool>("--check")
        {
            Description = "Changes nothing: prints what would change, and exits with 1 if anything would.",
        };
        var command = new Command("fmt", "Rewrites files in the canonical layout, keeping comments and meaning.") { paths, check };
        command.SetAction(args => FormatAll(args.GetRequiredValue(paths), args.GetValue(check), host));
        return command;
    }

    private static int FormatAll(string[] paths, bool onlyCheck, Host host)
    {
        // The parser takes an unknown option for a file, and a misspelt --check must not rewrite the others.
        string? unknownOption = Array.Find(paths, path => path.StartsWith('-') && !Path.Exists(path));
        if (unknownOption is not null)
            throw new CommandException(ExitCodes.Usage, $"There is no option {Phrase.Quote(unknownOption)}. See 'hydro fmt --help'.");

        string[] files = [.. paths.SelectMany(CaseFiles.At)];
        bool areAllFormatted = true;
        foreach (string file in files)
            areAllFormatted &= Format(file, onlyCheck, host);
        return areAllFormatted ? ExitCodes.Done : ExitCodes.CaseErrors;
    }

    /// <summary>Returns whether the file is now in the canonical layout.</summary>
    private static bool Format(string path, bool onlyCheck, Host host)
    {
        var (before, decodingProblem) = TextDecoder.Read(new DiskFileSystem(), path, Limits.SourceBytes);
        if (before is null)
        {
            host.Error.Write(DiagnosticPrinter.Print(new Diagnostic(decodingProblem!, path, null, [])));
            return false;
        }

        var (after, faults) = Formatter.Format(new SourceFile(path, before));
        foreach (Diagnostic fault in faults)
            host.Error.Write(DiagnosticPrinter.Print(fault));
        if (after is null)
            return false;
        if (after == before)
            return true;
        if (onlyCheck)
        {
            host.Out.Write($"{path} is not formatted:\n{DescribeChanges(before, after)}");
            return false;
        }

        // A text that was read in spite of a problem is not Unicode.
        Replace(path, after, isWindows1252: decodingProblem is not null);
        host.Out.WriteLine($"Formatted {path}.");
        return true;
    }

    private static string DescribeChanges(string before, string after)
    {
        static string[] Lines(string text) => text.ReplaceLineEndings("\n").Split('\n');

        string diff = LineDiff.Print(Lines(before), Lines(after));
        return diff.Length > 0 ? diff : "Its line endings are not all the same.\n";
    }

    /// <summary>Replaces a file's text whole or not at all. It keeps the encoding and the permissions, and follows any link.</summary>
    private static void Replace(string path, string text, bool isWindows1252)
    {
        string target = File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName ?? path;
        Encoding unicode = DetectUnicodeEncoding(target);
        Encoding encoding = isWindows1252 ? TextDecoder.Named("windows-1252")! : unicode;
        string temporary = $"{target}.{Path.GetRandomFileName()}";
        try
        {
            // The copy carries the permissions.
            File.Copy(target, temporary);
            File.WriteAllText(temporary, text, encoding);
            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    /// <summary>What the byte-order mark says, or else UTF-8. It asks for write access, so that a read-only file is refused.</summary>
    private static Encoding DetectUnicodeEncoding(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite);
        using var reader = new StreamReader(file, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false));
        reader.Peek();
        return reader.CurrentEncoding;
    }
}
