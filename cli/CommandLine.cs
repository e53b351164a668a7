using System.CommandLine;
using HydroDsl.Cli.Commands;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli;

/// <summary>Reads the arguments, runs a command, and turns whatever stops it into a message and an exit code.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, Host host)
    {
        var root = new RootCommand("Plans hydro-thermal power systems from a .hydro case.")
        {
            RunCommand.Create(host), CheckCommand.Create(host), ExplainCommand.Create(host), EmitCommand.Create(host), ExportCommand.Create(host),
            ImportCommand.Create(host),
            NewCommand.Create(host), FmtCommand.Create(host), TestCommand.Create(host), LspCommand.Create(host),
        };
        Help.Complete(root);
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            string[] errors = [.. parsed.Errors.Select(e => e.Message)];
            if (errors.Length > 0)
                throw new CommandException(ExitCodes.Usage, $"{string.Join(" ", errors)} See 'hydro --help'.");
            var configuration = new InvocationConfiguration
            {
                Output = host.Out,
                Error = host.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return CheckOutput(parsed.Invoke(configuration), parsed, host);
        }
        catch (Exception e)
        {
            var (code, message) = e switch
            {
                CommandException known => (known.ExitCode, e.Message),
                OperationCanceledException => (ExitCodes.Interrupted, "Interrupted."),
                StudyException or IOException or InvalidDataException or UnauthorizedAccessException => (ExitCodes.NoSolution, e.Message),
                DllNotFoundException => (ExitCodes.NoSolution, "The HiGHS library is missing beside hydro, or cannot be loaded. Publish hydro again on this machine."),
                OutOfMemoryException => (ExitCodes.NoSolution, "There is not enough memory for this case."),
                _ => (ExitCodes.NoSolution, $"hydro has a bug ({e.GetType().Name}: {e.Message}). Please report it with the case; HYDRO_TRACE=1 shows where it is."),
            };
            if (message.Length > 0)
                host.Error.WriteLine($"hydro: error: {Phrase.Visible(message)}");
            if (Environment.GetEnvironmentVariable("HYDRO_TRACE") == "1")
                host.Error.WriteLine(e);
            return code;
        }
    }

    /// <summary>Lost output fails a command only if it was what the command was for. The others have written their files.</summary>
    private static int CheckOutput(int code, ParseResult parsed, Host host)
    {
        if (host.OutputFault() is not { } fault)
            return code;
        bool isTheResult =
            parsed.CommandResult.Command.Name == "explain" || parsed.Tokens.Any(token => token.Value == RunCommand.JsonOption);
        bool fails = isTheResult && code == ExitCodes.Done;
        host.Error.WriteLine($"hydro: {(fails ? "error" : "note")}: Standard output cannot be written: {fault.TrimEnd('.')}.");
        return fails ? ExitCodes.NoSolution : code;
    }
}
