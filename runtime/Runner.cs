using System.Diagnostics;
using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Sddp;

namespace HydroDsl.Runtime;

/// <summary>Runs the study of a generated model.</summary>
public static class Runner
{
    /// <exception cref="InvalidDataException">The data file is damaged, or of a later format.</exception>
    /// <exception cref="IOException">A file cannot be read or written.</exception>
    public static RunSummary Run(IModel model, string dataFile, RunOptions options) => Run(model, CaseFile.Read(dataFile), options);

    internal static RunSummary Run(IModel model, CaseData data, RunOptions options)
    {
        long began = Stopwatch.GetTimestamp();
        var summary = new RunSummary(data.Study);
        using OutputFolder? folder = options.OutputDirectory is null ? null : new OutputFolder(options.OutputDirectory, options.Inputs, data);
        var run = new StudyRun(model, data, options, summary, folder);
        try
        {
            switch (data.Study.Method)
            {
                case "dispatch":
                    DispatchStudy.Run(run);
                    break;
                case "sddp":
                    SddpStudy.Run(run);
                    break;
                default:
                    throw new InvalidDataException($"This runtime has no method '{data.Study.Method}'.");
            }
        }
        catch (StudyException e)
        {
            (summary.Status, summary.Message, summary.Findings) = (e.Status, e.Message, e.Findings);
        }
        catch (OperationCanceledException)
        {
            (summary.Status, summary.Message) = (RunStatus.Interrupted, "The run was interrupted.");
        }

        double solve = Stopwatch.GetElapsedTime(began, run.SolvedAt ?? Stopwatch.GetTimestamp()).TotalSeconds;
        summary.Seconds = (options.CompileSeconds, solve, options.CompileSeconds + Stopwatch.GetElapsedTime(began).TotalSeconds);
        folder?.Commit(summary);
        return summary;
    }
}

/// <summary>What a study works with, and the summary that it fills.</summary>
internal sealed record StudyRun(IModel Model, CaseData Data, RunOptions Options, RunSummary Summary, OutputFolder? Folder)
{
    /// <summary>When the solution was known, if only the writing of results followed.</summary>
    public long? SolvedAt { get; set; }

    public CancellationToken Cancel => Options.Cancel;
}
