using System.Diagnostics;
using HydroDsl.Cli.Output;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Cli.Hosting;

/// <summary>Runs studies, and fetches the policies that they need: from a file, from an earlier run that is still current, or by running.</summary>
internal sealed class StudyChain(Host host, Compilation compilation, string casePath)
{
    private readonly Dictionary<string, PolicyData> policies = [];

    /// <summary>The time spent on earlier studies, which is not this one's compilation.</summary>
    private double secondsElsewhere;

    /// <summary>The folder under which earlier studies keep their results; null for their usual places.</summary>
    public string? Root { get; init; }

    public RunOptions Options { get; init; } = new();

    private bool IsRoot => host.Ranks?.IsRoot != false;

    public static string DefaultFolder(string casePath, string study) => Path.Combine("results", FolderName(Path.GetFileNameWithoutExtension(casePath)), FolderName(study));

    /// <summary>Lowers a study, with its policies in its data.</summary>
    public Model Prepare(string study)
    {
        Model model = compilation.Lower(study);
        model.Data.Terminal = Fetch(model.Terminal);
        model.Data.StartFrom = Fetch(model.StartFrom);
        return model;
    }

    public RunSummary Run(Model model, string folder)
    {
        // Only SDDP is shared out. The other ranks wait for the root to finish any other study.
        Ranks? ranks = model.Data.Study.MethodName == "sddp" ? host.Ranks : null;
        if (ranks is null && !IsRoot)
            return new RunSummary(model.Data.Study);
        if (ranks is null && host.Ranks is { Count: > 1 })
            host.Error.WriteLine($"Only sddp studies use several ranks, so {model.Data.Study.Name} runs on the first alone.");
        IModel code = ModelLoader.Load(model, host);
        if (Options.Resume)
        {
            host.Error.WriteLine(model.Data.Study.MethodName is "sddp" or "ddp" && File.Exists(Path.Combine(folder, Checkpoint.HeadFile))
                ? $"Resuming from the checkpoint in {folder}."
                : "There is no checkpoint to resume, so the run starts afresh.");
        }

        host.IsSolving = true;
        RunSummary summary = ProgressDisplay.Show(host, report => Runner.Run(code, model.Data, Options with
        {
            OutputDirectory = IsRoot ? folder : null,
            Ranks = ranks,
            Cancel = host.Interrupt,
            CompileSeconds = Stopwatch.GetElapsedTime(host.Started).TotalSeconds - secondsElsewhere,
            Inputs = compilation.Inputs,
            OnProgress = report,
            Reporter = new Report.ReportPage(model.Data).Write,
        }));
        host.IsSolving = false;
        secondsElsewhere += summary.Seconds.Total - summary.Seconds.Compile;
        return summary;
    }

    private static string FolderName(string name) => string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '-' ? c : '_'));

    private PolicyData? Fetch(PolicySource? source) => source switch
    {
        null => null,
        { Study: { } study } => policies.TryGetValue(study, out PolicyData? known) ? known : policies[study] = Train(study),
        _ => Read(source),
    };

    private PolicyData Read(PolicySource source)
    {
        Problem problem;
        try
        {
            if (File.Exists(source.Path))
                return PolicyFile.Read(source.Path);
            problem = Problems.Unreadable(source.Path!, "there is no such file");
        }
        catch (InvalidDataException e)
        {
            problem = new Problem(Code.Unreadable, e.Message, "");
        }
        host.Error.Write(DiagnosticPrinter.Print(new Diagnostic(problem, source.At.File.Path, source.At, [])));
        throw new CommandException(ExitCodes.CaseErrors);
    }

    private PolicyData Train(string study)
    {
        Model model = Prepare(study);
        string folder = Root is null ? DefaultFolder(casePath, study) : Path.Combine(Root, FolderName(study)), file = Path.Combine(folder, PolicyFile.Name);
        PolicyData? stored = IsRoot && File.Exists(file) ? PolicyFile.Read(file) : null;
        if (FromRoot(stored is null ? null : Current(stored, model)) is { } current)
        {
            host.Error.WriteLine($"Reusing the policy of {study} in {folder}.");
            return current;
        }
        host.Error.WriteLine($"Running {study} first{(File.Exists(file) ? ", since it has changed" : "")}.");
        RunSummary summary = Run(model, folder);
        host.Error.Write(SummaryPrinter.Failure(summary, model) + SummaryPrinter.Print(summary, folder));
        return summary.ExitCode == 0 ? FromRoot(IsRoot ? PolicyFile.Read(file) : null)! : throw new CommandException(summary.ExitCode);
    }

    /// <summary>A stored policy if it is what the study would train, with all that the study can tell of it; otherwise null.</summary>
    private PolicyData? Current(PolicyData stored, Model model)
    {
        StudyRun run = StudyRun.Dry(ModelLoader.Load(model, host), model.Data, Options);
        return stored.Training == run.Fingerprint.Training ? PolicyWriter.WithHandOver(stored, run.Data) : null;
    }

    /// <summary>The other ranks may not see the root's results folder.</summary>
    private PolicyData? FromRoot(PolicyData? policy)
    {
        if (host.Ranks is not { } ranks)
            return policy;
        Stream json = ranks.FromRoot(to =>
        {
            if (policy is not null)
                PolicyFile.Write(policy, to.BaseStream);
        }).BaseStream;
        return json.Length == 0 ? null : PolicyFile.Read(json);
    }
}
