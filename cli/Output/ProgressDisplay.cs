using System.Diagnostics;
using HydroDsl.Runtime;
using Spectre.Console;
using Progress = HydroDsl.Runtime.Progress;

namespace HydroDsl.Cli.Output;

/// <summary>Shows a run's progress on standard error: a live bar on a terminal, and plain lines otherwise.</summary>
internal static class ProgressDisplay
{
    public static RunSummary Show(Host host, Func<Action<Progress>, RunSummary> run) => host.IsTerminal ? Live(host, run) : Plain(host, run);

    private static string Describe(Progress p) =>
        $"{p.Phase}{(p.Total == 1 ? "" : $" {p.Done:N0}{(p.Total is { } total ? $" of {total:N0}" : "")}")}{(p.Cost is { } cost ? $", cost {cost:N2} $" : "")}"
        + $"{(p.Bound is { } bound ? $", bound {bound:N2} $" : "")}{(p.Gap is { } gap ? $", gap {100 * gap:G3} %" : "")}{(p.Solves > 0 ? $", {p.Solves:N0} LPs" : "")}";

    /// <summary>Prints a phase's first and last steps, and between them a line a second at first, then ever fewer.</summary>
    private static RunSummary Plain(Host host, Func<Action<Progress>, RunSummary> run)
    {
        var clock = Stopwatch.StartNew();
        (string? phase, double due) = (null, 0);
        return run(progress =>
        {
            double now = clock.Elapsed.TotalSeconds;
            if (progress.Phase == phase && progress.Done != progress.Total && now < due)
                return;
            (phase, due) = (progress.Phase, now + Math.Clamp(now / 10, 1, 60));
            host.Error.WriteLine($"[{now,7:F1} s] {Describe(progress)}");
        });
    }

    private static RunSummary Live(Host host, Func<Action<Progress>, RunSummary> run)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        if (console.Profile.Width <= 0 || !console.Profile.Capabilities.Ansi)
            return Plain(host, run);
        return console.Progress().AutoClear(true).Columns(new SpinnerColumn(), new ProgressBarColumn { Width = 20 }, new ElapsedTimeColumn(), new TaskDescriptionColumn()).Start(context =>
        {
            ProgressTask task = context.AddTask("formulating").IsIndeterminate();
            return run(progress =>
            {
                // One more than the total, since a task that has once been full stops its clock.
                (task.IsIndeterminate, task.MaxValue) = (progress.Total is null or 1, 1.0 + (progress.Total ?? int.MaxValue));
                (task.Value, task.Description) = (progress.Done, Markup.Escape(Describe(progress)));
            });
        });
    }
}
