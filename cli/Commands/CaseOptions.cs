using System.CommandLine;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;

namespace HydroDsl.Cli.Commands;

/// <summary>The arguments that name a case and a study, and the compilation that they ask for.</summary>
internal sealed class CaseOptions(Host host)
{
    public Argument<string> File { get; } = new("FILE") { Description = "The .hydro case." };

    public Option<string> Study { get; } = new("--study") { Description = "The study; without this, the first.", HelpName = "NAME" };

    public Option<string[]> Set { get; } = new("--set") { Description = "Overrides a param. May be repeated.", HelpName = "NAME=VALUE" };

    /// <summary>Checks the case and prints its diagnostics. With errors, it ends the command.</summary>
    public Compilation Check(ParseResult args)
    {
        Dictionary<string, string> settings = [];
        foreach (string setting in args.GetValue(Set) ?? [])
        {
            if (setting.Split('=', 2) is not [[_, ..] name, var value])
                throw new CommandException(ExitCodes.Usage, $"--set takes NAME=VALUE, not {Phrase.Quote(setting)}.");
            if (!settings.TryAdd(name.Trim(), value))
                throw new CommandException(ExitCodes.Usage, $"--set gives {Phrase.Quote(name)} twice.");
        }

        var compilation = Compilation.Check(new DiskFileSystem(), args.GetRequiredValue(File), settings);
        foreach (Diagnostic diagnostic in compilation.Diagnostics)
            host.Error.Write(DiagnosticPrinter.Print(diagnostic));
        if (compilation.HasErrors)
            throw new CommandException(ExitCodes.CaseErrors);
        if (settings.Keys.Except(compilation.Params).FirstOrDefault() is { } unknown)
            throw Unknown("param", unknown, compilation.Params);
        return compilation;
    }

    public string StudyOf(Compilation compilation, ParseResult args)
    {
        IReadOnlyList<string> studies = compilation.Studies;
        string? wanted = args.GetValue(Study);
        return studies.Count == 0 ? throw new CommandException(ExitCodes.CaseErrors, "The case has no study.")
            : wanted is null ? studies[0]
            : studies.FirstOrDefault(study => Loosely(study) == Loosely(wanted)) is { } similar ? (studies.Contains(wanted) ? wanted : similar)
            : throw Unknown("study", wanted, studies);
    }

    public Model Lower(Compilation compilation, ParseResult args) => compilation.Lower(StudyOf(compilation, args));

    /// <summary>An index's quotes and spaces are hard to get through a shell, so they may be left out.</summary>
    private static string Loosely(string name) => string.Concat(name.Where(c => c is not ('"' or ' ')));

    private static CommandException Unknown(string what, string name, IReadOnlyList<string> known) => new(
        ExitCodes.Usage, $"The case has no {what} {Phrase.Quote(name)}. {Phrase.Suggest(name, known, known.Count == 0 ? "It has none." : $"It has {Phrase.List(known, "and")}.")}");
}
