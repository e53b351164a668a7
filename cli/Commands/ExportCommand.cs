using System.CommandLine;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies;

namespace HydroDsl.Cli.Commands;

internal static class ExportCommand
{
    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var output = new Option<string>("--out")
        {
            Description = "The MPS file.",
            HelpName = "FILE.mps",
            Required = true,
        };
        var command = new Command("export", "Writes a study's extensive form as a free-format MPS file.")
        {
            options.File,
            output,
            options.Study,
            options.Set,
        };
        command.SetAction(args =>
        {
            string path = args.GetRequiredValue(output);
            if (!path.EndsWith(".mps", StringComparison.OrdinalIgnoreCase))
                throw new CommandException(ExitCodes.Usage, $"--out must name a file that ends in .mps, not {Phrase.Quote(path)}.");
            Export(options.Prepare(args), path, host);
            return ExitCodes.Done;
        });
        return command;
    }

    private static void Export(Model model, string path, Host host)
    {
        var export = new MpsExport(ModelLoader.Load(model, host), model.Data, host.Interrupt);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        int shortenedNames;
        using (var writer = new StreamWriter(path))
            shortenedNames = export.Write(writer);

        if (shortenedNames > 0)
        {
            host.Error.WriteLine(
                $"hydro: note: Some solvers misread names of more than {MpsWriter.MaxNameBytes} bytes, "
                    + $"so the middle of {Phrase.Count(shortenedNames, "name")} is replaced by the number of the column or row."
            );
        }
        host.Out.WriteLine($"Wrote {path}: {Phrase.Count(export.Columns, "column")}, {Phrase.Count(export.Rows, "row")}.");
    }
}
