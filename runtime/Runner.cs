using System.Diagnostics;
using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Diagnosis;

namespace HydroDsl.Runtime;

/// <summary>Runs the study of a generated model.</summary>
public static class Runner
{
    /// <summary>Solves the study that a data file describes, and writes its results if the options name a folder.</summary>
    /// <param name="model">The generated model.</param>
    /// <param name="dataFile">The path of the data file that was emitted with the model.</param>
    /// <param name="options">Where to write, and how to run.</param>
    /// <returns>What the run found. A case without a solution, or an interrupted run, is reported here and is no exception.</returns>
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
        Action<StudyRun> study = StudyRegistry.Find(data.Study.Method);
        var summary = new RunSummary(data.Study) { SourceFiles = data.Files };
        using OutputFolder? folder = options.OutputDirectory is { } directory ? new OutputFolder(directory, options.Inputs, data) : null;
        StudyRun? run = null;
        try
        {
            foreach (var (name, text) in data.Tables ?? [])
                folder?.CreateText(name, keepOnFailure: true).Write(text);
            run = new StudyRun(model, data, options, summary, folder);
            study(run);
        }
        catch (StudyException failure)
        {
            RecordFailure(failure, data, summary, folder);
        }
        catch (OperationCanceledException)
        {
            summary.Status = RunStatus.Interrupted;
            summary.Message = "The run was interrupted.";
        }

        foreach (Notice notice in data.Notices ?? [])
            summary.Notes.Add(data.Locate(notice.At, notice.Text));
        summary.SetCurrency(data.Currency);
        if (summary.Message is { } reason)
            options.Ranks?.Leave(summary.Status, reason, summary.Findings);

        long solvedAt = run?.SolvedAt ?? Stopwatch.GetTimestamp();
        double solveSeconds = Stopwatch.GetElapsedTime(began, solvedAt).TotalSeconds;
        double totalSeconds = options.CompileSeconds + Stopwatch.GetElapsedTime(began).TotalSeconds;
        summary.Seconds = (options.CompileSeconds, solveSeconds, totalSeconds);
        folder?.Commit(summary, options.Reporter);
        return summary;
    }

    private static void RecordFailure(StudyException failure, CaseData data, RunSummary summary, OutputFolder? folder)
    {
        summary.Status = failure.Status;
        summary.Message = failure.Message;
        summary.Findings = failure.Findings;
        if (failure is SolverFailedException { Problem: { } problem } && folder is not null)
        {
            FailedProblem.Of(problem).Save(data, folder);
            summary.Message += $" The LP is saved as {FailedProblem.File}.";
        }
    }
}
