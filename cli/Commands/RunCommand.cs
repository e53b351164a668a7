using System.CommandLine;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Output;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli.Commands;

internal sealed class RunCommand(Host host)
{
    public const string JsonOption = "--json";

    private const int MaxThreads = 1024;

    // The values of --solver.
    private const string Auto = "auto";
    private const string Highs = "highs";
    private const string Scip = "scip";
    private const string Ipopt = "ipopt";
    private const string Plain = "plain";

    private readonly CaseOptions options = new(host);

    private readonly Option<string> output = new("--out")
    {
        Description = "The folder for results; without this, results/CASE/STUDY.",
        HelpName = "DIR",
    };

    private readonly Option<int?> threads = new("--threads")
    {
        Description = "How many threads to use; without this, one per core. Results do not depend on it, except with --solver plain.",
        HelpName = "N",
    };

    private readonly Option<string> solver = new("--solver")
    {
        Description =
            "'highs' turns the built-in simplex off; 'scip' solves a commitment study with SCIP; 'ipopt' a nonlinear or htcoor "
            + "study with Ipopt; 'plain' is a baseline: for SDDP, every cut in a warm HiGHS model, and for htcoor, fitted curves.",
    };

    private readonly Option<bool> resume = new("--resume")
    {
        Description = "Goes on from the checkpoint in the results folder, if there is one.",
    };

    private readonly Option<bool> json = new(JsonOption) { Description = "Prints only the summary, as JSON, on standard output." };

    /// <summary>The program acts on it before any argument is parsed, so it takes no value.</summary>
    private readonly Option<bool> noMpi = new(JobRequest.OptOut)
    {
        Description = "Runs on its own, even if mpirun or srun started it.",
        Arity = ArgumentArity.Zero,
    };

    public static Command Create(Host host)
    {
        var run = new RunCommand(host);
        run.solver.AcceptOnlyFromAmong(Auto, Highs, Scip, Ipopt, Plain);
        var command = new Command("run", "Solves a study and writes its results.")
        {
            run.options.File,
            run.options.Study,
            run.output,
            run.options.Set,
            run.threads,
            run.solver,
            run.resume,
            run.json,
            run.noMpi,
        };
        command.SetAction(run.Run);
        return command;
    }

    /// <summary>A solver that some methods list as theirs is for those alone. Any other is for all.</summary>
    private static void RequireSuitableSolver(string solverName, StudySettings study)
    {
        string[] methods = [.. MethodTraits.All.Where(method => method.Solvers.Contains(solverName)).Select(method => method.Name)];
        if (methods.Length == 0 || study.Traits.Solvers.Contains(solverName))
            return;
        string message = $"--solver {solverName} is for {Phrase.List(methods, "and")} studies, and {study.Name} is {study.Traits.Name}.";
        throw new CommandException(ExitCodes.Usage, message);
    }

    private int Run(ParseResult args)
    {
        if (args.GetValue(threads) is < 1 or > MaxThreads)
            throw new CommandException(ExitCodes.Usage, $"--threads must be from 1 to {MaxThreads}.");
        if (args.GetValue(output) is "")
            throw new CommandException(ExitCodes.Usage, "--out needs a folder.");
        Compilation compilation = options.Check(args);
        string casePath = args.GetRequiredValue(options.File);
        string study = options.StudyOf(compilation, args);
        string folder = args.GetValue(output) ?? StudyChain.DefaultFolder(casePath, study);
        string solverName = args.GetValue(solver) ?? Auto;
        if (host.Ranks is { } ranks)
            CheckJob(ranks, compilation, study, args);

        var chain = new StudyChain(host, compilation, casePath) { Root = args.GetValue(output), Options = RunOptionsOf(args, solverName) };
        Model model = chain.Prepare(study);
        RequireSuitableSolver(solverName, model.Data.Study);

        // The other ranks have no part in such a study, so one that names a folder of its own was meant to run on its own.
        if (host.Ranks is not null && !model.Data.Study.Traits.SamplesScenarios)
            JobRequest.RequireSameOnAllRanks(host.Ranks, [], [args.GetValue(output)]);
        if (solverName == Plain && model.Data.Htcoor is { } htcoor)
            model.Data.Htcoor = htcoor with { UsesFittedCurves = true };

        RunSummary summary = chain.Run(model, folder);
        host.Error.Write(SummaryPrinter.Failure(summary, model));
        host.Out.Write(args.GetValue(json) ? summary.ToJson() : SummaryPrinter.Print(summary, folder));
        return summary.ExitCode;
    }

    private RunOptions RunOptionsOf(ParseResult args, string solverName) =>
        new()
        {
            Threads = args.GetValue(threads) ?? Environment.ProcessorCount,
            HighsOnly = solverName is Highs or Plain,
            KeepsEveryCut = solverName == Plain,
            UseScip = solverName == Scip,
            UseIpopt = solverName == Ipopt,
            Resume = args.GetValue(resume),
        };

    private void CheckJob(Ranks ranks, Compilation compilation, string study, ParseResult args)
    {
        IEnumerable<string> settings = (args.GetValue(options.Set) ?? []).Order(StringComparer.Ordinal);
        JobRequest.RequireSameOnAllRanks(ranks, compilation.Inputs, [study, args.GetValue(solver) ?? Auto, .. settings]);
        if (args.GetValue(threads) > Environment.ProcessorCount)
        {
            string cores = Phrase.Count(Environment.ProcessorCount, "core");
            host.Error.WriteLine(
                $"hydro: note: Rank 0 has {args.GetValue(threads)} threads, but may use only {cores}. "
                    + "If the launcher binds it, give mpirun --bind-to none, or srun --cpus-per-task."
            );
        }
    }
}
