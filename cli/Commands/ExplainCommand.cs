using System.CommandLine;
using HydroDsl.Compiler.Ir;

namespace HydroDsl.Cli.Commands;

internal static class ExplainCommand
{
    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var command = new Command("explain", "Prints a study's formulation and data, and each choice with its reason.") { options.File, options.Study, options.Set };
        command.SetAction(args =>
        {
            host.Out.Write(IrPrinter.Print(options.Lower(options.Check(args), args)));
            return ExitCodes.Done;
        });
        return command;
    }
}
