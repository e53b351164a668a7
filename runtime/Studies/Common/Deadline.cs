using System.Diagnostics;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>
/// A study's <c>time_limit</c> for one phase of its run, such as the search or the simulation after it. A study stops by itself at the
/// first good moment after the limit. If none comes within <see cref="RunOptions.GraceSeconds"/>, <see cref="StudyRun.Cancel"/> fires.
/// </summary>
internal sealed class Deadline : IDisposable
{
    /// <summary>About the longest that a thread can wait.</summary>
    private const double MaxTimerSeconds = 2e6;

    private readonly StudyRun run;

    /// <summary>The run's token to put back at the end; null if it was not replaced.</summary>
    private readonly CancellationToken? previousToken;

    private readonly CancellationTokenSource? source;
    private readonly ManualResetEventSlim phaseEnded = new();

    /// <summary>A thread of its own, since a timer is late whenever the host program keeps the thread pool busy.</summary>
    private readonly Thread? alarm;

    private readonly long began = Stopwatch.GetTimestamp();
    private readonly double? limit;

    /// <param name="spent">The seconds of the limit that an earlier run has used.</param>
    /// <param name="isForRun">Whether it becomes the run's token. One that is made on a worker's thread must not.</param>
    public Deadline(StudyRun run, double spent = 0, bool isForRun = true)
    {
        this.run = run;
        previousToken = isForRun ? run.Cancel : null;
        limit = run.Data.Study.TimeLimitSeconds - spent;
        if (limit is not (double seconds and < MaxTimerSeconds))
            return;

        source = CancellationTokenSource.CreateLinkedTokenSource(run.Options.Cancel);
        if (isForRun)
            run.Cancel = source.Token;
        var delay = TimeSpan.FromSeconds(Math.Max(0, seconds) + run.Options.GraceSeconds);
        if (delay == TimeSpan.Zero)
            source.Cancel();
        alarm = new Thread(() => CancelAfter(delay)) { IsBackground = true };
        alarm.Start();
    }

    public CancellationToken Token => source?.Token ?? run.Options.Cancel;

    /// <summary>The time to the limit, without the grace; null if there is no limit.</summary>
    public double? SecondsLeft => limit - Stopwatch.GetElapsedTime(began).TotalSeconds;

    /// <summary>Whether work is being cancelled for time, and not by the user.</summary>
    public bool HasPassed => source is { IsCancellationRequested: true } && !run.Options.Cancel.IsCancellationRequested;

    /// <summary>Ends a study that has nothing to show.</summary>
    /// <param name="what">What had not happened yet.</param>
    public StudyException Exceeded(string what, string remedy) =>
        new(RunStatus.TimeLimit, $"The time limit of {run.Data.Study.TimeLimitSeconds:G6} s passed before {what}. {remedy}");

    /// <summary>Does work without which the study has nothing to show.</summary>
    public T Require<T>(Func<T> work, string what, string remedy)
    {
        try
        {
            return work();
        }
        catch (OperationCanceledException) when (HasPassed)
        {
            throw Exceeded(what, remedy);
        }
    }

    /// <summary>Does work that the study can do without. Returns whether it was finished in time.</summary>
    public bool Try(Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (OperationCanceledException) when (HasPassed)
        {
            return false;
        }
    }

    /// <summary>Does work that the study can do without, and leaves the user a note if time runs out.</summary>
    public void Try(Action work, string note)
    {
        bool isInTime = Try(work);
        if (!isInTime)
            run.Summary.Notes.Add(note);
    }

    /// <summary>
    /// Does this rank's share of some work. If time runs out on any rank, it is cancelled on all, so that they stay in step.
    /// </summary>
    public void Together(Action work)
    {
        if (run.Ranks is not { } ranks || source is null)
        {
            work();
            return;
        }
        bool isInTime = Try(work);
        BinaryReader[] messages = ranks.Exchange(to => to.Write(isInTime));
        bool areAllInTime = Array.TrueForAll(messages, from => from.ReadBoolean());
        if (areAllInTime)
            return;
        source.Cancel();
        throw new OperationCanceledException(source.Token);
    }

    public void Dispose()
    {
        if (previousToken is { } token)
            run.Cancel = token;
        phaseEnded.Set();
        alarm?.Join();
        phaseEnded.Dispose();
        source?.Dispose();
    }

    private void CancelAfter(TimeSpan delay)
    {
        bool isInTime = phaseEnded.Wait(delay);
        if (!isInTime)
            source!.Cancel();
    }
}
