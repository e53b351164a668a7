using HydroDsl.Cli.Shell;
using HydroDsl.Runtime;
using Spectre.Console;
using Progress = HydroDsl.Runtime.Progress;

namespace HydroDsl.Cli.Output;

/// <summary>Shows a run's progress on standard error: a live bar on a terminal, and plain lines otherwise.</summary>
internal static class ProgressDisplay
{
    private const int BarWidth = 20;

    /// <param name="run">Runs the study, and reports its progress to the action that it is given.</param>
    public static RunSummary Show(Host host, Func<Action<Progress>, RunSummary> run) =>
        host.IsTerminal ? ShowBar(host, run) : ShowLines(host, run);

    private static RunSummary ShowLines(Host host, Func<Action<Progress>, RunSummary> run)
    {
        using var log = new ProgressLog(host.Error);
        return run(log.Report);
    }

    private static RunSummary ShowBar(Host host, Func<Action<Progress>, RunSummary> run)
    {
        var settings = new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes };
        IAnsiConsole console = AnsiConsole.Create(settings);
        if (console.Profile.Width <= 0 || !console.Profile.Capabilities.Ansi)
            return ShowLines(host, run);

        ProgressColumn[] columns =
        [
            new SpinnerColumn(),
            new ProgressBarColumn { Width = BarWidth },
            new ElapsedTimeColumn(),
            new TaskDescriptionColumn(),
        ];
        Spectre.Console.Progress display = console.Progress().AutoClear(true).Columns(columns);
        return display.Start(context =>
        {
            ProgressTask bar = context.AddTask(ProgressLog.FirstPhase).IsIndeterminate();
            return run(progress => Update(bar, progress));
        });
    }

    private static void Update(ProgressTask bar, Progress progress)
    {
        bar.IsIndeterminate = progress.Total is null or 1;

        // One more than the total, since a bar that has once been full stops its clock.
        bar.MaxValue = 1.0 + (progress.Total ?? int.MaxValue);
        bar.Value = progress.Done;
        bar.Description = Markup.Escape(ProgressLog.Describe(progress));
    }
}
