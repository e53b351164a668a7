using System.Diagnostics;
using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Studies.Commitment;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Ddp;
using HydroDsl.Runtime.Studies.Dispatch;
using HydroDsl.Runtime.Studies.Sddp;

namespace HydroDsl.Runtime;

/// <summary>Runs the study of a generated model.</summary>
public static class Runner
{
    /// <exception cref="InvalidDataException">The data file or the checkpoint is damaged, of a later format, or another case's.</exception>
    /// <exception cref="IOException">A file cannot be read or written.</exception>
    public static RunSummary Run(IModel model, string dataFile, RunOptions options) =>
        CaseFile.Use(dataFile, data => Run(model, data, options));

    internal static RunSummary Run(IModel model, CaseData data, RunOptions options)
    {
        // A host program may have any culture. The change reaches the threads that the run starts.
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return RunStudy(model, data, options);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    private static RunSummary RunStudy(IModel model, CaseData data, RunOptions options)
    {
        long began = Stopwatch.GetTimestamp();
        Action<StudyRun> study = data.Study.MethodName switch
        {
            "dispatch" => DispatchStudy.Run,
            "ddp" => DdpStudy.Run,
            "commitment" => CommitmentStudy.Run,
            "sddp" => SddpStudy.Run,
            "nonlinear" => HydroDsl.Runtime.Studies.Nonlinear.NonlinearStudy.Run,
            "htcoor" => HydroDsl.Runtime.Studies.Htcoor.HtcoorStudy.Run,
            _ => throw new InvalidDataException($"This runtime has no method '{data.Study.MethodName}'."),
        };
        var summary = new RunSummary(data.Study) { SourceFiles = data.Files };
        using OutputFolder? folder = options.OutputDirectory is null ? null : new OutputFolder(options.OutputDirectory, options.Inputs, data);
        StudyRun? run = null;
        try
        {
            foreach (var (name, text) in data.Tables ?? [])
                folder?.CreateText(name, keepOnFailure: true).Write(text);
            study(run = new StudyRun(model, data, options, summary, folder));
        }
        catch (StudyException e)
        {
            (summary.Status, summary.Message, summary.Findings) = (e.Status, e.Message, e.Findings);
            if (e is HydroDsl.Runtime.Solvers.Problems.SolverFailedException { Problem: { } problem } && folder is not null)
            {
                HydroDsl.Runtime.Studies.Diagnosis.FailedProblem.Of(problem).Save(data, folder);
                summary.Message += $" The LP is saved as {HydroDsl.Runtime.Studies.Diagnosis.FailedProblem.File}.";
            }
        }
        catch (OperationCanceledException)
        {
            (summary.Status, summary.Message) = (RunStatus.Interrupted, "The run was interrupted.");
        }

        summary.Notes.AddRange((data.Notices ?? []).Select(notice => data.Locate(notice.At, notice.Text)));
        if (summary.Message is { } reason)
            options.Ranks?.Leave(summary.Status, reason, summary.Findings);

        double solve = Stopwatch.GetElapsedTime(began, run?.SolvedAt ?? Stopwatch.GetTimestamp()).TotalSeconds;
        summary.Seconds = (options.CompileSeconds, solve, options.CompileSeconds + Stopwatch.GetElapsedTime(began).TotalSeconds);
        folder?.Commit(summary, options.Reporter);
        return summary;
    }
}
