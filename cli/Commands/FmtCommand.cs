using System.CommandLine;
using System.Text;
using HydroDsl.Cli.Output;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Formatting;
using HydroDsl.Compiler.Sources;
using HydroDsl.Compiler.Text;

namespace HydroDsl.Cli.Commands;

internal static class FmtCommand
{
    public static Command Create(Host host)
    {
        var paths = new Argument<string[]>("FILE") { Description = "The .hydro files, or folders of them.", Arity = ArgumentArity.OneOrMore };
        var check = new Option<bool>("--check") { Description = "Changes nothing: prints what would change, and exits with 1 if anything would." };
        var command = new Command("fmt", "Rewrites files in the canonical layout, keeping comments and meaning.") { paths, check };
        command.SetAction(args =>
        {
            // The parser takes an unknown option for a file, and a misspelt --check must not rewrite the others.
            if (Array.Find(args.GetRequiredValue(paths), path => path.StartsWith('-') && !Path.Exists(path)) is { } unknown)
                throw new CommandException(ExitCodes.Usage, $"There is no option {Phrase.Quote(unknown)}. See 'hydro fmt --help'.");
            string[] files = [.. args.GetRequiredValue(paths).SelectMany(CaseFiles.At)];
            bool[] formatted = Array.ConvertAll(files, file => Format(file, args.GetValue(check), host));
            return formatted.Contains(false) ? ExitCodes.CaseErrors : ExitCodes.Done;
        });
        return command;
    }

    /// <summary>Returns whether the file is now in the canonical layout.</summary>
    private static bool Format(string path, bool onlyCheck, Host host)
    {
        var (before, problem) = TextDecoder.Read(new DiskFileSystem(), path, Limits.SourceBytes);
        var (after, faults) = before is null ? (null, [new Diagnostic(problem!, path, null, [])]) : Formatter.Format(new SourceFile(path, before));
        foreach (Diagnostic fault in faults)
            host.Error.Write(DiagnosticPrinter.Print(fault));
        if (after is null || after == before)
            return after is not null;

        if (onlyCheck)
        {
            string diff = LineDiff.Print(before!.ReplaceLineEndings("\n").Split('\n'), after.ReplaceLineEndings("\n").Split('\n'), string.Equals);
            host.Out.Write($"{path} is not formatted:\n{(diff.Length > 0 ? diff : "Its line endings are not all the same.\n")}");
            return false;
        }
        Replace(path, after, isLegacy: problem is not null);
        host.Out.WriteLine($"Formatted {path}.");
        return true;
    }

    /// <summary>Whole or not at all, with the file's encoding and permissions, and through any link.</summary>
    private static void Replace(string path, string text, bool isLegacy)
    {
        string target = File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName ?? path, temporary = $"{target}.{Path.GetRandomFileName()}";
        Encoding encoding;
        using (var reader = new StreamReader(new FileStream(target, FileMode.Open, FileAccess.ReadWrite), new UTF8Encoding(false)))
        {
            reader.Peek();
            encoding = isLegacy ? TextDecoder.Named("windows-1252")! : reader.CurrentEncoding;
        }
        try
        {
            File.Copy(target, temporary);
            File.WriteAllText(temporary, text, encoding);
            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }
}
