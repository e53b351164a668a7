using System.CommandLine;
using HydroDsl.Cli.Importers;
using HydroDsl.Cli.Importers.Matpower;
using HydroDsl.Cli.Importers.Newave;
using HydroDsl.Cli.Importers.Pglib;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Commands;

internal static class ImportCommand
{
    // The default and the range of --cost-error, in percent.
    private const double DefaultCostError = 0.1;
    private const double MinCostError = 0.0001;
    private const double MaxCostError = 10;

    public static Command Create(Host host) =>
        new("import", "Converts another program's data into a case and its tables.") { Newave(host), Pglib(host), Matpower(host) };

    private static Command Newave(Host host)
    {
        var command = new Command("newave", "Converts a NEWAVE deck.");
        var deck = new Argument<string>("DECK") { Description = "The deck's folder." };
        AddImportAction(host, command, deck, (folder, _) => NewaveImporter.Import(folder));
        return command;
    }

    private static Command Pglib(Host host)
    {
        var command = new Command("pglib-uc", "Converts a pglib-uc unit commitment case.");
        var file = new Argument<string>("FILE") { Description = "The case's JSON file." };
        AddImportAction(host, command, file, (path, _) => PglibImporter.Import(path));
        return command;
    }

    private static Command Matpower(Host host)
    {
        var costError = new Option<double?>("--cost-error")
        {
            Description = $"How far the tiers of a polynomial cost may lie above it, in percent. The default is {DefaultCostError}.",
            HelpName = "PERCENT",
        };
        ImportedCase Import(string path, ParseResult args)
        {
            double percent = args.GetValue(costError) ?? DefaultCostError;
            if (percent is not (>= MinCostError and <= MaxCostError))
                throw new CommandException(ExitCodes.Usage, $"--cost-error needs a number from {MinCostError} to {MaxCostError}.");
            return MatpowerImporter.Import(path, percent / 100);
        }

        var command = new Command("matpower", "Converts a MATPOWER case to its DC model.");
        var file = new Argument<string>("FILE") { Description = "The case's .m file." };
        AddImportAction(host, command, file, Import);
        command.Add(costError);
        return command;
    }

    /// <summary>Gives the command of a format what all formats share: a source, --out and --force, and the printed account.</summary>
    private static void AddImportAction(Host host, Command command, Argument<string> source, Func<string, ParseResult, ImportedCase> import)
    {
        var output = new Option<string>("--out")
        {
            Description = $"The folder for {ImportedCase.MainFile} and its tables.",
            HelpName = "DIR",
            Required = true,
        };
        var force = new Option<bool>("--force") { Description = "Replaces files of the same names in that folder." };
        command.Add(source);
        command.Add(output);
        command.Add(force);
        command.SetAction(args =>
        {
            string folder = args.GetRequiredValue(output);
            if (folder.Length == 0)
                throw new CommandException(ExitCodes.Usage, "--out needs a folder.");
            try
            {
                ImportedCase imported = import(args.GetRequiredValue(source), args);
                imported.Write(folder, args.GetValue(force));
                host.Out.WriteLine($"Wrote {Path.Combine(folder, ImportedCase.MainFile)}: {imported.Summary}.");
                PrintList(host, $"Left out or simplified (also in {ImportedCase.OmissionsFile}):", imported.Omissions);
                PrintList(host, "Passed over, as it changes no result:", imported.Unused);
                return ExitCodes.Done;
            }
            catch (ImportException e)
            {
                host.Error.Write(DiagnosticPrinter.Print(e.Diagnostic));
                return ExitCodes.CaseErrors;
            }
        });
    }

    private static void PrintList(Host host, string title, string[] lines)
    {
        if (lines.Length > 0)
            host.Out.WriteLine(title);
        foreach (string line in lines)
            host.Out.WriteLine($"  {line}");
    }
}
