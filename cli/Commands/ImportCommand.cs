using System.CommandLine;
using HydroDsl.Cli.Importers;
using HydroDsl.Cli.Importers.Matpower;
using HydroDsl.Cli.Importers.Newave;
using HydroDsl.Cli.Importers.Pglib;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Commands;

internal static class ImportCommand
{
    public static Command Create(Host host) => new("import", "Converts another program's data into a case and its tables.")
    {
        Format(host, "newave", "Converts a NEWAVE deck.", new("DECK") { Description = "The deck's folder." }, NewaveImporter.Import),
        Format(host, "pglib-uc", "Converts a pglib-uc unit commitment case.", new("FILE") { Description = "The case's JSON file." }, PglibImporter.Import),
        Format(host, "matpower", "Converts a MATPOWER case to its DC model.", new("FILE") { Description = "The case's .m file." }, MatpowerImporter.Import),
    };

    private static Command Format(Host host, string name, string help, Argument<string> source, Func<string, ImportedCase> import)
    {
        var output = new Option<string>("--out") { Description = $"The folder for {ImportedCase.MainFile} and its tables.", HelpName = "DIR", Required = true };
        var force = new Option<bool>("--force") { Description = "Replaces files of the same names in that folder." };
        var command = new Command(name, help) { source, output, force };
        command.SetAction(args =>
        {
            string folder = args.GetRequiredValue(output);
            if (folder.Length == 0)
                throw new CommandException(ExitCodes.Usage, "--out needs a folder.");
            try
            {
                ImportedCase imported = import(args.GetRequiredValue(source));
                imported.Write(folder, args.GetValue(force));
                host.Out.WriteLine($"Wrote {Path.Combine(folder, ImportedCase.MainFile)}: {imported.Summary}.");
                if (imported.Omissions.Any())
                    host.Out.WriteLine($"Left out or simplified (also in {ImportedCase.OmissionsFile}):");
                foreach (string omission in imported.Omissions)
                    host.Out.WriteLine($"  {omission}");
                return ExitCodes.Done;
            }
            catch (ImportException e)
            {
                host.Error.Write(DiagnosticPrinter.Print(e.Diagnostic));
                return ExitCodes.CaseErrors;
            }
        });
        return command;
    }
}
