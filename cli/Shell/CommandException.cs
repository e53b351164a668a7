namespace HydroDsl.Cli.Shell;

/// <summary>Ends a command. Any message is printed as an error.</summary>
internal sealed class CommandException(int exitCode, string message = "") : Exception(message)
{
    public int ExitCode => exitCode;
}
