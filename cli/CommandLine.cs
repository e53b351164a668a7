using System.CommandLine;
using HydroDsl.Cli.Commands;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli;

/// <summary>Reads the arguments, runs a command, and turns whatever stops it into a message and an exit code.</summary>
internal static class CommandLine
{
    private const string MissingHighs =
        "The HiGHS library is missing beside hydro, or cannot be loaded. Publish hydro again on this machine.";

    private const string HowToReportBug = "Please report it with the case; HYDRO_TRACE=1 shows where it is.";

    public static int Run(string[] args, Host host)
    {
        // An argument that starts with @ is a name like any other, and no file of further arguments.
        var parserConfiguration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult parsed = CreateRootCommand(host).Parse(args, parserConfiguration);
        try
        {
            int exitCode = Invoke(parsed, host);
            return CheckOutput(exitCode, parsed, host);
        }
        catch (Exception e)
        {
            var (exitCode, message) = Explain(e);
            if (message.Length > 0)
                host.Error.WriteLine($"hydro: error: {Phrase.Visible(message)}");
            if (Environment.GetEnvironmentVariable("HYDRO_TRACE") == "1")
                host.Error.WriteLine(e);
            return exitCode;
        }
    }

    private static RootCommand CreateRootCommand(Host host)
    {
        var root = new RootCommand("Plans hydro-thermal power systems from a .hydro case.")
        {
            RunCommand.Create(host),
            CheckCommand.Create(host),
            ExplainCommand.Create(host),
            EmitCommand.Create(host),
            ExportCommand.Create(host),
            ImportCommand.Create(host),
            NewCommand.Create(host),
            FmtCommand.Create(host),
            TestCommand.Create(host),
            LspCommand.Create(host),
        };
        Help.AddTo(root);
        return root;
    }

    private static int Invoke(ParseResult parsed, Host host)
    {
        if (parsed.Errors.Count > 0)
        {
            string errors = string.Join(" ", parsed.Errors.Select(error => error.Message));
            throw new CommandException(ExitCodes.Usage, $"{errors} See 'hydro --help'.");
        }

        // Exceptions and signals are handled here and in Program, not by the library.
        var configuration = new InvocationConfiguration
        {
            Output = host.Out,
            Error = host.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        return parsed.Invoke(configuration);
    }

    private static (int ExitCode, string Message) Explain(Exception e) =>
        e switch
        {
            CommandException known => (known.ExitCode, e.Message),
            OperationCanceledException => (ExitCodes.Interrupted, "Interrupted."),
            StudyException or IOException or InvalidDataException or UnauthorizedAccessException => (ExitCodes.NoSolution, e.Message),
            DllNotFoundException => (ExitCodes.NoSolution, MissingHighs),
            OutOfMemoryException => (ExitCodes.NoSolution, "There is not enough memory for this case."),
            _ => (ExitCodes.NoSolution, $"hydro has a bug ({e.GetType().Name}: {e.Message}). {HowToReportBug}"),
        };

    /// <summary>Lost output fails a command only if it was what the command was for. The others have written their files.</summary>
    private static int CheckOutput(int exitCode, ParseResult parsed, Host host)
    {
        if (host.OutputFault() is not { } fault)
            return exitCode;

        bool printsJson = parsed.Tokens.Any(token => token.Value == RunCommand.JsonOption);
        bool outputIsTheResult = parsed.CommandResult.Command.Name == ExplainCommand.Name || printsJson;
        bool fails = outputIsTheResult && exitCode == ExitCodes.Done;
        string severity = fails ? "error" : "note";
        host.Error.WriteLine($"hydro: {severity}: Standard output cannot be written: {fault.TrimEnd('.')}.");
        return fails ? ExitCodes.NoSolution : exitCode;
    }
}
