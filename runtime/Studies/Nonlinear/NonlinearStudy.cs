using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Schedules on the exact production functions, starting from the optimum of the LP that ignores head.</summary>
internal static class NonlinearStudy
{
    /// <summary>The gain, as a share of the objective, below which a solve ends.</summary>
    private const double Tolerance = 1e-7;

    public static void Run(StudyRun run)
    {
        NonlinearSolver.RequireSolver(run);
        using var deadline = new Deadline(run);
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        var objective = new TreeObjective(run, form);
        CurveOutput[] curves = [.. form.Nodes.SelectMany((_, n) => CurvesOfNode(form, n))];
        NonlinearProgram program = Programs.Exact(form.Lp, curves);
        int[] outputs = Array.ConvertAll(curves, curve => curve.Column);

        const string FirstGoal = "the LP that ignores head was solved";
        var (linear, start) = deadline.Require(() => FindStart(run, form, program), FirstGoal, "Allow more time.");
        LpSolution solution =
            curves.Length == 0
                ? AcceptLinear(run, form, linear)
                : SolveNonlinear(run, form, program, outputs, linear, start, deadline.SecondsLeft);
        run.SolvedAt = Stopwatch.GetTimestamp();

        run.Cancel = run.Options.Cancel;
        var answers = new TreeAnswers(run, form.Nodes);
        answers.Take(form, objective, solution);
        answers.Write();
    }

    /// <summary>The curves of a node's stage, in the rows and columns of the extensive form.</summary>
    private static IEnumerable<CurveOutput> CurvesOfNode(ExtensiveForm form, int n)
    {
        TreeNode node = form.Nodes[n];
        Affine Resolve(SymbolKind kind, int index)
        {
            if (kind == SymbolKind.Column)
                return Affine.Of(form.FirstColumn[n] + index);
            if (node.Parent < 0)
                return form.Stages[0].InitialState[index];
            return Affine.Of(form.FirstColumn[node.Parent] + form.Stages[node.Stage - 1].Lp.StateColumns[index]);
        }

        foreach (CurvedRow curve in form.Stages[node.Stage].Curves)
        {
            NonlinearTerm term = curve.Place(form.FirstRow[n] + curve.Row, node.Draw, Resolve);
            yield return new CurveOutput(term, form.FirstColumn[n] + curve.Output);
        }
    }

    private static (LpSolution Linear, Start Start) FindStart(StudyRun run, ExtensiveForm form, NonlinearProgram program)
    {
        const string Phase = "solving without head";
        run.Report(Progress.Of(Phase));
        var (linear, start) = Start.From(form.Lp, count => run.Report(Progress.Of(Phase, count)), run.Cancel);
        NonlinearSolver.CountSolves(run, 1);
        return (linear, linear.Status == LpStatus.Optimal ? start! : FallbackStart(run, form, program, linear.Status));
    }

    /// <summary>
    /// More head may make a case feasible that is not without it. So the case is called infeasible only if it still is when the curves'
    /// outputs may take any value.
    /// </summary>
    private static Start FallbackStart(StudyRun run, ExtensiveForm form, NonlinearProgram program, LpStatus status)
    {
        if (status == LpStatus.Infeasible && program.Terms.Length > 0)
        {
            LinearProgram withoutCurves = Programs.CopyWithoutRows(form.Lp, program.Terms.Select(term => term.Row));
            withoutCurves.ClearObjective();
            LpSolution feasible = NonlinearSolver.SolveLp(run, withoutCurves);
            if (feasible.Status == LpStatus.Optimal)
                return new Start(feasible.Values);
        }
        throw StageFailure.NoOptimum(run, form, status);
    }

    private static LpSolution AcceptLinear(StudyRun run, ExtensiveForm form, LpSolution optimum)
    {
        run.Summary.Status = RunStatus.Optimal;
        run.Summary.Objective = optimum.Objective;
        run.Summary.Bound = optimum.Objective;
        run.Summary.Notes.Add("Nothing in the case is nonlinear, so it was solved as one LP.");
        return TreeTieBreak.Apply(run, form, optimum);
    }

    private static LpSolution SolveNonlinear(
        StudyRun run,
        ExtensiveForm form,
        NonlinearProgram program,
        int[] outputs,
        LpSolution linear,
        Start start,
        double? secondsLeft
    )
    {
        NonlinearSolution solution = NonlinearSolver.Solve(run, program, start, Tolerance, row => Describe(run, form, row), secondsLeft);

        // What follows has a time limit of its own, and the study can do without any of it.
        using var deadline = new Deadline(run);
        run.Report(Progress.Of("comparing and bounding"));
        double[] values = solution.Values;
        void BreakTies() => values = CurvedTieBreak.Choose(program, solution, Waste.Of(run.Data, form), run.Cancel);
        deadline.Try(BreakTies, TreeTieBreak.OutOfTime);
        deadline.Try(
            () => LinearComparison.Report(run, program, outputs, linear),
            "The time limit passed before the schedule was compared with the one that ignores head."
        );
        deadline.Try(() => FindLowerBound(run, program, outputs), "The time limit passed before a lower bound was found.");
        return new LpSolution(LpStatus.Optimal, run.Summary.Objective!.Value, values, solution.Duals);
    }

    private static void FindLowerBound(StudyRun run, NonlinearProgram program, int[] outputs)
    {
        if (Envelopes.Relax(program, outputs) is not { } relaxation)
            return;
        LpSolution relaxed = NonlinearSolver.SolveLp(run, relaxation);
        if (relaxed.Status != LpStatus.Optimal)
            return;
        double objective = run.Summary.Objective!.Value;
        double bound = Math.Min(relaxed.Objective, objective);
        run.Summary.Bound = bound;
        run.Summary.Gap = objective == bound ? 0 : (objective - bound) / Math.Abs(objective);
    }

    /// <summary>Names a row of the extensive form in the case's terms.</summary>
    private static Finding Describe(StudyRun run, ExtensiveForm form, int row)
    {
        int n = Array.FindLastIndex(form.FirstRow, first => first <= row);
        int t = form.Nodes[n].Stage;
        int stageRow = row - form.FirstRow[n];
        if (stageRow >= run.Stages[t].Rows.Length)
            return new Finding("A row of the risk measure or of the terminal cost");
        Label label = run.Stages[t].Rows[stageRow];
        return new Finding($"'{label.Name}' of {run.Data.Parts[label.Part].Name} in stage {t + 1}", label.At);
    }
}
