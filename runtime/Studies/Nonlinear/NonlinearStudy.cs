using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Schedules on the exact production functions, from the optimum of the LP that ignores head.</summary>
internal static class NonlinearStudy
{
    private const double Tolerance = 1e-7;

    public static void Run(StudyRun run)
    {
        NonlinearSolver.RequireSolver(run);
        using var deadline = new Deadline(run);
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        var objective = new TreeObjective(run, form);
        (NonlinearTerm Term, int Output)[] curves = [.. form.Nodes.Index().SelectMany(node => run.Stages[node.Item.Stage].Curves.Select(curve => Place(form, node.Index, curve)))];
        NonlinearProgram program = Programs.Exact(form.Lp, curves);

        var (linear, start) =
            deadline.Require(() => FindStart(run, form, program), "the LP that ignores head was solved", "Allow more time.");
        LpSolution solution = curves.Length == 0
            ? Linear(run, form, linear)
            : Curved(run, form, program, Array.ConvertAll(curves, curve => curve.Output), linear, start, deadline.SecondsLeft);
        run.SolvedAt = Stopwatch.GetTimestamp();

        run.Cancel = run.Options.Cancel;
        var answers = new TreeAnswers(run, form.Nodes);
        answers.Take(form, objective, solution);
        answers.Write();
    }

    private static (LpSolution Linear, Start Start) FindStart(StudyRun run, ExtensiveForm form, NonlinearProgram program)
    {
        const string Phase = "solving without head";
        run.Report(Progress.Of(Phase));
        var (linear, start) = Start.From(form.Lp, count => run.Report(Progress.Of(Phase, count)), run.Cancel);
        NonlinearSolver.Count(run, 1);
        return (linear, linear.Status == LpStatus.Optimal ? start! : AnyStart(run, form, program, linear.Status));
    }

    private static LpSolution Curved(
        StudyRun run, ExtensiveForm form, NonlinearProgram program, int[] outputs, LpSolution linear, Start start, double? secondsLeft)
    {
        NonlinearSolution solution = NonlinearSolver.Solve(run, program, start, Tolerance, row => Describe(run, form, row), secondsLeft);
        double[] values = solution.Values;
        using var deadline = new Deadline(run);
        run.Report(Progress.Of("comparing and bounding"));
        deadline.Try(() => values = CurvedTieBreak.Choose(program, solution, Waste.Of(run.Data, form), run.Cancel), TreeTieBreak.OutOfTime);
        double? planned = linear.Status == LpStatus.Optimal ? linear.Objective : null;
        deadline.Try(
            () => Compare(run, planned, planned is null ? null : TrueCost(run, program, outputs, start.Values)),
            "The time limit passed before the schedule was compared with the one that ignores head.");
        deadline.Try(() => Bound(run, program, outputs), "The time limit passed before a lower bound was found.");
        return new LpSolution(LpStatus.Optimal, run.Summary.Objective!.Value, values, solution.Duals);
    }

    private static LpSolution Solve(StudyRun run, LinearProgram lp)
    {
        NonlinearSolver.Count(run, 1);
        return Start.From(lp, run.Cancel).Solution;
    }

    private static (NonlinearTerm, int) Place(ExtensiveForm form, int n, CurvedRow curve)
    {
        TreeNode node = form.Nodes[n];
        Affine Of(SymbolKind kind, int index) => kind == SymbolKind.Column ? Affine.Of(form.FirstColumn[n] + index)
            : node.Parent < 0 ? form.Stages[0].InitialState[index]
            : Affine.Of(form.FirstColumn[node.Parent] + form.Stages[node.Stage - 1].Lp.StateColumns[index]);
        return (curve.Place(form.FirstRow[n] + curve.Row, node.Draw, Of), form.FirstColumn[n] + curve.Output);
    }

    /// <summary>More head may make a case feasible that is not without it. Only one that no output at all could save is infeasible.</summary>
    private static Start AnyStart(StudyRun run, ExtensiveForm form, NonlinearProgram program, LpStatus status)
    {
        LinearProgram free = Programs.Copy(form.Lp, program.Terms.Select(term => term.Row));
        free.ClearObjective();
        return status == LpStatus.Infeasible && program.Terms.Length > 0 && Solve(run, free) is { Status: LpStatus.Optimal } any
            ? new Start(any.Values)
            : throw StageFailure.NoOptimum(run, form, status);
    }

    private static LpSolution Linear(StudyRun run, ExtensiveForm form, LpSolution optimum)
    {
        (run.Summary.Status, run.Summary.Objective, run.Summary.Bound) = (RunStatus.Optimal, optimum.Objective, optimum.Objective);
        run.Summary.Notes.Add("Nothing in the case is nonlinear, so it was solved as one LP.");
        return TreeTieBreak.Apply(run, form, optimum);
    }

    /// <summary>
    /// The cost of keeping a schedule's flows and storages, with the outputs that they truly give and the rest of the system
    /// adjusted to those. Output that the system cannot take is given up. Null if that is still not feasible.
    /// </summary>
    private static double? TrueCost(StudyRun run, NonlinearProgram program, int[] outputs, double[] schedule)
    {
        LinearProgram lp = Programs.Copy(program.Lp, program.Terms.Select(term => term.Row));
        var gradient = new double[NonlinearTerm.MaxArguments];
        foreach (var (term, output) in program.Terms.Zip(outputs))
        {
            foreach (var (column, _) in term.Arguments.SelectMany(argument => argument.Terms))
                lp.Lower[column] = lp.Upper[column] = schedule[column];
            double value = Math.Min(term.At(schedule, gradient), lp.Upper[output]);
            if (value < lp.Lower[output] - SuccessiveLp.Feasible)
                return null;
            lp.Lower[output] = lp.Upper[output] = value;
        }
        if (Solve(run, lp) is { Status: LpStatus.Optimal } kept)
            return kept.Objective;
        foreach (var (_, output) in program.Terms.Zip(outputs).Where(curve => curve.First.Function is PlantPower))
            lp.Lower[output] = Math.Min(lp.Upper[output], program.Lp.Lower[output]);
        return Solve(run, lp) is { Status: LpStatus.Optimal } trimmed ? trimmed.Objective : null;
    }

    private static void Compare(StudyRun run, double? planned, double? actual)
    {
        double? gain = actual - run.Summary.Objective, percent = 100 * gain / Math.Abs(actual ?? 1);
        run.Summary.Sections["linear_start"] = [("planned_cost", planned), ("true_cost", actual), ("gain", gain), ("gain_percent", percent)];
        run.Summary.Notes.Add(
            planned is null ? "The LP that ignores head is infeasible, so there is no gain over it to report."
            : actual is null ? "The schedule that ignores head breaks a limit when it is valued with the true functions, so there is no gain over it to report."
            : $"The schedule that ignores head truly costs {actual:N2} $. This one gains {gain:N2} ${(double.IsFinite(percent!.Value) ? $", or {percent:0.###} %" : "")}.");
    }

    private static void Bound(StudyRun run, NonlinearProgram program, int[] outputs)
    {
        if (Envelopes.Relax(program, outputs) is not { } relaxed || Solve(run, relaxed) is not { Status: LpStatus.Optimal } least)
            return;
        double objective = run.Summary.Objective!.Value, bound = Math.Min(least.Objective, objective);
        (run.Summary.Bound, run.Summary.Gap) = (bound, objective == bound ? 0 : (objective - bound) / Math.Abs(objective));
    }

    private static Finding Describe(StudyRun run, ExtensiveForm form, int row)
    {
        int n = Array.FindLastIndex(form.FirstRow, first => first <= row), t = form.Nodes[n].Stage;
        return row - form.FirstRow[n] < run.Stages[t].Rows.Length && run.Stages[t].Rows[row - form.FirstRow[n]] is var label
            ? new Finding($"'{label.Name}' of {run.Data.Parts[label.Part].Name} in stage {t + 1}", label.At)
            : new Finding("A row of the risk measure or of the terminal cost");
    }
}
