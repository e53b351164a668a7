using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Strengthened Benders cuts (Zou, Ahmed and Sun, 2019). A cut keeps the slopes of the LP relaxation, and is raised to the Lagrangian
/// bound of the MILP with those slopes as multipliers. It is valid and never lower, but need not touch the MILP's cost.
/// </summary>
internal sealed class CutStrengthening(StudyRun run)
{
    /// <summary>For each stage, and for the first of the next cycle, the states that it can start from.</summary>
    private readonly StateDomain[][] domains = [InitialDomains(run), .. run.Stages.Select(DomainsAfter)];

    /// <summary>The height at a trial state of the strengthened cut for the opening whose relaxation a solver has just solved.</summary>
    /// <param name="t">On a cyclic horizon, the number of stages stands for the first stage of the next cycle.</param>
    public double Height(StageSolver solver, int t, int draw, double[] state, double[] slopes)
    {
        int stage = t % run.Stages.Length;
        int[] integers = run.Stages[stage].Integers;

        // If the relaxation's answer is integer, its cut touches the MILP's cost already.
        if (integers.Length == 0 || StageMip.AreInteger(solver.ReadValues(), integers))
            return solver.Objective;

        double constant = new StageMip(solver.Problem, integers, draw, solver.Cancel).LagrangianBound(domains[t], slopes);
        if (double.IsPositiveInfinity(constant))
            throw StageFailure.Infeasible(run, [.. new int[stage], draw]);
        return Math.Max(solver.Objective, new Cut(constant, slopes).At(state));
    }

    private static StateDomain[] InitialDomains(StudyRun run) =>
        run.RootProblem is { } root
            ? DomainsAfter(root.Problem)
            : Array.ConvertAll(run.Stages[0].InitialState, value => new StateDomain(value, value, IsInteger: false));

    /// <summary>
    /// The narrower these are, the stronger the cuts. So a state that only remembers a decision has that decision's domain.
    /// </summary>
    private static StateDomain[] DomainsAfter(StageProblem stage)
    {
        StageLp lp = stage.Lp;
        HashSet<int> integers = [.. stage.Integers];
        Dictionary<int, int> remembered = RememberedColumns(stage);
        StateDomain DomainOf(int stateColumn)
        {
            int column = remembered.GetValueOrDefault(stateColumn, stateColumn);
            return new StateDomain(lp.Lower[column].Lowest, lp.Upper[column].Highest, integers.Contains(column));
        }

        return Array.ConvertAll(lp.StateColumns, DomainOf);
    }

    /// <summary>By a state's column, the column that a row sets it equal to.</summary>
    private static Dictionary<int, int> RememberedColumns(StageProblem stage)
    {
        StageLp lp = stage.Lp;
        HashSet<int> moving = [.. lp.FindMovingRows()];
        Dictionary<int, int> remembered = [];
        foreach (var (row, label) in stage.Rows.Index())
        {
            int first = lp.RowStart[row];
            bool hasTwoColumns = label.Role == Role.Memory && !moving.Contains(row) && lp.RowStart[row + 1] == first + 2;
            if (hasTwoColumns && lp.RowLower[row].IsZero && (lp.Value[first] + lp.Value[first + 1]).IsZero)
                remembered[lp.Column[first]] = lp.Column[first + 1];
        }
        return remembered;
    }
}
