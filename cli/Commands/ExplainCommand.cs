using System.CommandLine;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Ir;

namespace HydroDsl.Cli.Commands;

internal static class ExplainCommand
{
    public const string Name = "explain";

    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var command = new Command(Name, "Prints a study's formulation and data, and each choice with its reason.")
        {
            options.File,
            options.Study,
            options.Set,
        };
        command.SetAction(args =>
        {
            Compilation compilation = options.Check(args);
            Model model = compilation.Lower(options.StudyOf(compilation, args));
            host.Out.Write(IrPrinter.Print(model));
            return ExitCodes.Done;
        });
        return command;
    }
}
