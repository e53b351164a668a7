using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Reflection;
using HydroDsl.Cli.Shell;

namespace HydroDsl.Cli.Commands;

/// <summary>What <c>--help</c> and <c>--version</c> say beyond the commands' own descriptions.</summary>
internal static class Help
{
    private const string Closing = """
        To start:
          hydro new lake
          hydro run lake/case.hydro
          hydro COMMAND --help

        Exit codes:
          0    Done
          1    Errors in the case, a file that is not formatted, or a snapshot that differs
          2    Wrong usage
          3    Infeasible or unbounded
          4    No solution for another reason
          130  Interrupted

        Environment:
          HYDRO_CACHE        The folder of compiled models, which is safe to delete
          HYDRO_MPI_LIBRARY  The MPI library to load under a launcher
          HYDRO_TRACE=1      Adds a stack trace to an error
        """;

    public static string Version => typeof(Help).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static void AddTo(RootCommand root)
    {
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        var standardHelp = (HelpAction)help.Action!;
        help.Action = new PrintingAction(args =>
        {
            standardHelp.Invoke(args);
            return args.CommandResult.Command == root ? Closing : null;
        });

        VersionOption version = root.Options.OfType<VersionOption>().Single();
        version.Action = new PrintingAction(_ => $"hydro {Version}");
    }

    /// <summary>Prints a text, if there is one, and ends the command whatever else is wrong with its arguments.</summary>
    private sealed class PrintingAction(Func<ParseResult, string?> textOf) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            string? text = textOf(parseResult);
            if (text is not null)
                parseResult.InvocationConfiguration.Output.WriteLine(text);
            return ExitCodes.Done;
        }
    }
}
