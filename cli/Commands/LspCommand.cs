using System.CommandLine;
using HydroDsl.Lsp;

namespace HydroDsl.Cli.Commands;

internal static class LspCommand
{
    public static Command Create(Host host)
    {
        var command = new Command("lsp", "Serves an editor by the Language Server Protocol, over standard input and output.")
        {
            new Option<bool>("--stdio") { Description = "Changes nothing. Some editors pass it." },
        };

        // The protocol asks for exit code 1 when the editor leaves without a shutdown.
        command.SetAction(_ =>
            LanguageServer.RunAsync(Console.OpenStandardInput(), Console.OpenStandardOutput(), new DiskFileSystem(), host.Error, Help.Version).GetAwaiter().GetResult() ? ExitCodes.Done : 1);
        return command;
    }
}
