using System.CommandLine;
using HydroDsl.Cli.Shell;
using HydroDsl.Lsp;

namespace HydroDsl.Cli.Commands;

internal static class LspCommand
{
    /// <summary>The exit code that the protocol asks for when the editor leaves without a shutdown.</summary>
    private const int NoShutdown = 1;

    public static Command Create(Host host)
    {
        var command = new Command("lsp", "Serves an editor by the Language Server Protocol, over standard input and output.")
        {
            new Option<bool>("--stdio") { Description = "Changes nothing. Some editors pass it." },
        };

        command.SetAction(_ => Serve(host));
        return command;
    }

    private static int Serve(Host host)
    {
        Stream input = Console.OpenStandardInput();
        Stream output = Console.OpenStandardOutput();
        Task<bool> serving = LanguageServer.RunAsync(input, output, new DiskFileSystem(), host.Error, Help.Version);
        bool wasShutDown = serving.GetAwaiter().GetResult();
        return wasShutDown ? ExitCodes.Done : NoShutdown;
    }
}
