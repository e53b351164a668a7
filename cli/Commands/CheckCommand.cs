using System.CommandLine;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var command = new Command("check", "Reports every mistake in a case.") { options.File, options.Set };
        command.SetAction(args =>
        {
            int warnings = options.Check(args).Diagnostics.Count;
            host.Out.WriteLine(warnings > 0 ? $"No errors, {Phrase.Count(warnings, "warning")}." : "No errors.");
            return ExitCodes.Done;
        });
        return command;
    }
}
