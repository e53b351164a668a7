using System.CommandLine;
using System.Diagnostics;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Output;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Cli.Commands;

internal sealed class RunCommand(Host host)
{
    private const int MostThreads = 1024;

    private readonly CaseOptions options = new(host);
    private readonly Option<string> output = new("--out") { Description = "The folder for results; without this, results/CASE/STUDY.", HelpName = "DIR" };
    private readonly Option<int?> threads = new("--threads") { Description = "How many threads to use; without this, one per core. Results do not depend on it.", HelpName = "N" };
    private readonly Option<string> solver = new("--solver") { Description = "'highs' turns the built-in simplex off." };
    private readonly Option<bool> resume = new("--resume") { Description = "Goes on from the checkpoint in the results folder, if there is one." };
    private readonly Option<bool> json = new("--json") { Description = "Prints only the summary, as JSON, on standard output." };

    public static Command Create(Host host)
    {
        var run = new RunCommand(host);
        run.solver.AcceptOnlyFromAmong("auto", "highs");
        var command = new Command("run", "Solves a study and writes its results.") { run.options.File, run.options.Study, run.output, run.options.Set, run.threads, run.solver, run.resume, run.json };
        command.SetAction(run.Run);
        return command;
    }

    private static string FolderName(string name) => string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '-' ? c : '_'));

    private int Run(ParseResult args)
    {
        if (args.GetValue(threads) is < 1 or > MostThreads)
            throw new CommandException(ExitCodes.Usage, $"--threads must be from 1 to {MostThreads}.");
        if (args.GetValue(output) is "")
            throw new CommandException(ExitCodes.Usage, "--out needs a folder.");
        Compilation compilation = options.Check(args);
        Model model = options.Lower(compilation, args);
        IModel code = ModelLoader.Load(model, host);
        string folder = args.GetValue(output) ?? Path.Combine("results", FolderName(Path.GetFileNameWithoutExtension(args.GetRequiredValue(options.File))), FolderName(model.Data.Study.Name));
        if (args.GetValue(resume))
            host.Error.WriteLine("There is no checkpoint to resume, so the run starts afresh.");

        host.IsSolving = true;
        RunSummary summary = ProgressDisplay.Show(host, report => Runner.Run(code, model.Data, new RunOptions
        {
            OutputDirectory = folder,
            Threads = args.GetValue(threads) ?? Environment.ProcessorCount,
            HighsOnly = args.GetValue(solver) == "highs",
            Cancel = host.Interrupt,
            CompileSeconds = Stopwatch.GetElapsedTime(host.Started).TotalSeconds,
            Inputs = compilation.Inputs,
            OnProgress = report,
        }));
        host.IsSolving = false;

        host.Error.Write(SummaryPrinter.Failure(summary, model));
        host.Out.Write(args.GetValue(json) ? summary.ToJson() : SummaryPrinter.Print(summary, folder));
        return summary.ExitCode;
    }
}
