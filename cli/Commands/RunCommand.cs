using System.CommandLine;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Output;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;

namespace HydroDsl.Cli.Commands;

internal sealed class RunCommand(Host host)
{
    private const int MostThreads = 1024;

    private readonly CaseOptions options = new(host);
    private readonly Option<string> output = new("--out") { Description = "The folder for results; without this, results/CASE/STUDY.", HelpName = "DIR" };
    private readonly Option<int?> threads = new("--threads") { Description = "How many threads to use; without this, one per core. Results do not depend on it.", HelpName = "N" };
    private readonly Option<string> solver = new("--solver") { Description = "'highs' turns the built-in simplex off; 'scip' solves a commitment study with SCIP; 'ipopt' a nonlinear or htcoor study with Ipopt; 'plain' is SDDP's baseline, with every cut in a warm HiGHS model." };
    private readonly Option<bool> resume = new("--resume") { Description = "Goes on from the checkpoint in the results folder, if there is one." };
    private readonly Option<bool> json = new("--json") { Description = "Prints only the summary, as JSON, on standard output." };

    public static Command Create(Host host)
    {
        var run = new RunCommand(host);
        run.solver.AcceptOnlyFromAmong("auto", "highs", "scip", "ipopt", "plain");
        var command = new Command("run", "Solves a study and writes its results.") { run.options.File, run.options.Study, run.output, run.options.Set, run.threads, run.solver, run.resume, run.json };
        command.SetAction(run.Run);
        return command;
    }

    private int Run(ParseResult args)
    {
        if (args.GetValue(threads) is < 1 or > MostThreads)
            throw new CommandException(ExitCodes.Usage, $"--threads must be from 1 to {MostThreads}.");
        if (args.GetValue(output) is "")
            throw new CommandException(ExitCodes.Usage, "--out needs a folder.");
        Compilation compilation = options.Check(args);
        string study = options.StudyOf(compilation, args), folder = args.GetValue(output) ?? StudyChain.DefaultFolder(args.GetRequiredValue(options.File), study);
        var chain = new StudyChain(host, compilation, args.GetRequiredValue(options.File))
        {
            Root = args.GetValue(output),
            Options = new RunOptions
            {
                Threads = args.GetValue(threads) ?? Environment.ProcessorCount,
                HighsOnly = args.GetValue(solver) is "highs" or "plain",
                KeepsEveryCut = args.GetValue(solver) == "plain",
                UseScip = args.GetValue(solver) == "scip",
                UseIpopt = args.GetValue(solver) == "ipopt",
                Resume = args.GetValue(resume),
            },
        };
        Model model = chain.Prepare(study);
        string[] methods = args.GetValue(solver) switch { "scip" => ["commitment"], "ipopt" => ["nonlinear", "htcoor"], "plain" => ["sddp"], _ => [model.Data.Study.Method] };
        if (!methods.Contains(model.Data.Study.Method))
            throw new CommandException(ExitCodes.Usage, $"--solver {args.GetValue(solver)} is for {Phrase.List(methods, "and")} studies, and {study} is {model.Data.Study.Method}.");
        RunSummary summary = chain.Run(model, folder);
        host.Error.Write(SummaryPrinter.Failure(summary, model));
        host.Out.Write(args.GetValue(json) ? summary.ToJson() : SummaryPrinter.Print(summary, folder));
        return summary.ExitCode;
    }
}
