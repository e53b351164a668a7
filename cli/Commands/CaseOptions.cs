using System.CommandLine;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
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
        Dictionary<string, string> settings = ReadSettings(args);
        var compilation = Compilation.Check(new DiskFileSystem(), args.GetRequiredValue(File), settings);
        foreach (Diagnostic diagnostic in compilation.Diagnostics)
            host.Error.Write(DiagnosticPrinter.Print(diagnostic));
        if (compilation.HasErrors)
            throw new CommandException(ExitCodes.CaseErrors);

        string? unknownParam = settings.Keys.Except(compilation.Params).FirstOrDefault();
        if (unknownParam is not null)
            throw Unknown("param", unknownParam, compilation.Params);
        return compilation;
    }

    public string StudyOf(Compilation compilation, ParseResult args)
    {
        IReadOnlyList<string> studies = compilation.Studies;
        if (studies.Count == 0)
            throw new CommandException(ExitCodes.CaseErrors, "The case has no study.");

        string? wanted = args.GetValue(Study);
        if (wanted is null)
            return studies[0];
        if (studies.Contains(wanted))
            return wanted;

        string? similar = studies.FirstOrDefault(study => WithoutQuotesAndSpaces(study) == WithoutQuotesAndSpaces(wanted));
        return similar ?? throw Unknown("study", wanted, studies);
    }

    /// <summary>Checks the case and lowers the chosen study, with the policies that it needs. That may run earlier studies.</summary>
    public Model Prepare(ParseResult args)
    {
        Compilation compilation = Check(args);
        var chain = new StudyChain(host, compilation, args.GetRequiredValue(File));
        return chain.Prepare(StudyOf(compilation, args));
    }

    /// <summary>An index's quotes and spaces are hard to get through a shell, so they may be left out.</summary>
    private static string WithoutQuotesAndSpaces(string name) => string.Concat(name.Where(c => c is not ('"' or ' ')));

    private static CommandException Unknown(string what, string name, IReadOnlyList<string> known)
    {
        string listing = known.Count == 0 ? "It has none." : $"It has {Phrase.List(known, "and")}.";
        string remedy = Phrase.Suggest(name, known, listing);
        return new CommandException(ExitCodes.Usage, $"The case has no {what} {Phrase.Quote(name)}. {remedy}");
    }

    private Dictionary<string, string> ReadSettings(ParseResult args)
    {
        Dictionary<string, string> settings = [];
        foreach (string setting in args.GetValue(Set) ?? [])
        {
            int equalsSign = setting.IndexOf('=', StringComparison.Ordinal);
            if (equalsSign < 1)
                throw new CommandException(ExitCodes.Usage, $"--set takes NAME=VALUE, not {Phrase.Quote(setting)}.");

            string name = setting[..equalsSign];
            bool isNew = settings.TryAdd(name.Trim(), setting[(equalsSign + 1)..]);
            if (!isNew)
                throw new CommandException(ExitCodes.Usage, $"--set gives {Phrase.Quote(name)} twice.");
        }
        return settings;
    }
}
