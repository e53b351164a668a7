using System.Diagnostics;
using HydroDsl.Cli.Output;
using HydroDsl.Cli.Report;
using HydroDsl.Cli.Shell;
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

/// <summary>
/// Runs studies, and fetches the policies that they need: from a file, from an earlier run that is still current, or by running the
/// study that makes them.
/// </summary>
internal sealed class StudyChain(Host host, Compilation compilation, string casePath)
{
    private readonly Dictionary<string, PolicyData> policiesByStudy = [];

    /// <summary>The time spent on earlier studies, which must not count as this one's compilation.</summary>
    private double earlierStudySeconds;

    /// <summary>The folder under which earlier studies keep their results; null for their usual places.</summary>
    public string? Root { get; init; }

    public RunOptions Options { get; init; } = new();

    /// <summary>Whether this process writes the results: it runs on its own, or is rank 0.</summary>
    private bool IsRootRank => host.Ranks is null || host.Ranks.IsRoot;

    public static string DefaultFolder(string casePath, string study)
    {
        string caseName = Path.GetFileNameWithoutExtension(casePath);
        return Path.Combine("results", FolderName(caseName), FolderName(study));
    }

    /// <summary>A name with an underscore for each character that a file system or a shell might not take.</summary>
    public static string FolderName(string name) => string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '-' ? c : '_'));

    /// <summary>Lowers a study, with its policies in its data.</summary>
    public Model Prepare(string study)
    {
        Model model = compilation.Lower(study);
        model.Data.Terminal = FetchPolicy(model.Terminal);
        model.Data.StartFrom = FetchPolicy(model.StartFrom);
        return model;
    }

    public RunSummary Run(Model model, string folder)
    {
        // Only a study that samples scenarios is shared out. The other ranks wait for the root to finish any other.
        StudySettings study = model.Data.Study;
        Ranks? ranks = study.Traits.SamplesScenarios ? host.Ranks : null;
        if (ranks is null && !IsRootRank)
            return new RunSummary(study);
        if (ranks is null && host.Ranks is { Count: > 1 })
            AnnounceSingleRank(study);

        IModel compiled = ModelLoader.Load(model, host);
        if (Options.Resume)
            AnnounceResume(study, folder);

        RunSummary Solve(Action<Progress> onProgress)
        {
            RunOptions options = Options with
            {
                OutputDirectory = IsRootRank ? folder : null,
                Ranks = ranks,
                Cancel = host.Interrupt,
                CompileSeconds = Stopwatch.GetElapsedTime(host.Started).TotalSeconds - earlierStudySeconds,
                Inputs = compilation.Inputs,
                OnProgress = progress => onProgress(progress with { Currency = model.Data.Currency }),
                Reporter = new ReportPage(model.Data).Write,
            };
            return Runner.Run(compiled, model.Data, options);
        }

        host.IsSolving = true;
        RunSummary summary = ProgressDisplay.Show(host, Solve);
        host.IsSolving = false;
        earlierStudySeconds += summary.Seconds.Total - summary.Seconds.Compile;
        return summary;
    }

    private void AnnounceSingleRank(StudySettings study)
    {
        string[] sharedMethods = [.. MethodTraits.All.Where(method => method.SamplesScenarios).Select(method => method.Name)];
        host.Error.WriteLine(
            $"Only {Phrase.List(sharedMethods, "and")} studies use several ranks, so {study.Name} runs on the first alone."
        );
    }

    private void AnnounceResume(StudySettings study, string folder)
    {
        bool hasCheckpoint = study.Traits.MakesPolicy && File.Exists(Path.Combine(folder, Checkpoint.HeadFile));
        if (hasCheckpoint)
            host.Error.WriteLine($"Resuming from the checkpoint in {folder}.");
        else
            host.Error.WriteLine("There is no checkpoint to resume, so the run starts afresh.");
    }

    private PolicyData? FetchPolicy(PolicySource? source)
    {
        if (source is null)
            return null;
        if (source.Study is not { } study)
            return ReadPolicy(source);
        if (!policiesByStudy.ContainsKey(study))
            policiesByStudy[study] = ReuseOrTrainPolicy(study);
        return policiesByStudy[study];
    }

    private PolicyData ReadPolicy(PolicySource source)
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

    private PolicyData ReuseOrTrainPolicy(string study)
    {
        Model model = Prepare(study);
        string folder = Root is null ? DefaultFolder(casePath, study) : Path.Combine(Root, FolderName(study));
        string policyPath = Path.Combine(folder, PolicyFile.Name);
        PolicyData? current = Broadcast(ReadCurrentPolicy(policyPath, model));
        if (current is not null)
        {
            host.Error.WriteLine($"Reusing the policy of {study} in {folder}.");
            return current;
        }

        string reason = File.Exists(policyPath) ? ", since it has changed" : "";
        host.Error.WriteLine($"Running {study} first{reason}.");
        RunSummary summary = Run(model, folder);
        host.Error.Write(SummaryPrinter.Failure(summary, model) + SummaryPrinter.Print(summary, folder));
        if (summary.ExitCode != ExitCodes.Done)
            throw new CommandException(summary.ExitCode);

        PolicyData? trained = IsRootRank ? PolicyFile.Read(policyPath) : null;
        return Broadcast(trained)!;
    }

    /// <summary>
    /// The stored policy if it is what the study would train now, completed with what the study hands over to later ones.
    /// Null if there is none, if it is out of date, and on every rank but the root.
    /// </summary>
    private PolicyData? ReadCurrentPolicy(string policyPath, Model model)
    {
        if (!IsRootRank || !File.Exists(policyPath))
            return null;
        PolicyData stored = PolicyFile.Read(policyPath);
        StudyRun run = StudyRun.Dry(ModelLoader.Load(model, host), model.Data, Options);
        return stored.Training == run.Fingerprint.Training ? PolicyWriter.WithHandOver(stored, run.Data) : null;
    }

    /// <summary>Gives every rank the root's policy, since the others may not see its results folder. Null is an empty message.</summary>
    private PolicyData? Broadcast(PolicyData? policy)
    {
        if (host.Ranks is not { } ranks)
            return policy;
        BinaryReader message = ranks.FromRoot(writer =>
        {
            if (policy is not null)
                PolicyFile.Write(policy, writer.BaseStream);
        });
        return message.BaseStream.Length == 0 ? null : PolicyFile.Read(message.BaseStream);
    }
}
