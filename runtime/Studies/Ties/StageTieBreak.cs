using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Flows;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Ties;

/// <summary>Breaks the ties of one stage under its cuts.</summary>
internal static class StageTieBreak
{
    /// <summary>
    /// Replaces the values of a solver's latest answer by the least wasteful ones that are as good under the cuts. Returns their
    /// future cost, or null if the values stay.
    /// </summary>
    public static double? Apply(Waste waste, bool highsOnly, StageSolver solver, in StageAnswer answer, bool keepsState = false)
    {
        if (!waste.IsPresent(answer.Values))
            return null;

        // The stage with the cuts that bind. Others are appended when a point violates them.
        var lp = new LinearProgram();
        var block = new StageBlock(lp, solver.Problem, answer.Draw, 1, answer.Incoming, null);
        HeldRow[] binding = Array.FindAll(solver.ReadHeldRows(), row => row.Dual != 0);
        Array.ForEach(binding, block.Append);
        double[] values = [.. answer.Values, solver.FutureValue / block.FutureUnit];
        double[] duals = [.. answer.Duals, .. binding.Select(block.DualOf)];
        var face = new OptimalFace(lp, values, duals);
        if (keepsState)
        {
            Pin(face, solver.Problem.Lp.StateColumns);
            face.Pin(block.FutureColumn);
        }

        double[] chosen = Choose(highsOnly, solver.Side, face, waste, block.AppendViolated);
        if (chosen == values)
            return null;
        chosen.AsSpan(0, answer.Values.Length).CopyTo(answer.Values);
        return chosen[^1] * block.FutureUnit;
    }

    /// <summary>The least wasteful values that are as cheap and end in the same state, so that nothing after the stage changes.</summary>
    /// <param name="lp">The stage in the answer's draw, with the costs that its duals belong to.</param>
    /// <param name="onlyArcs">Whether nothing but batteries, links, pumps and markets may change, which is far quicker.</param>
    public static double[] WithinStage(
        CaseData data,
        bool highsOnly,
        SideSolver solver,
        StageProblem stage,
        LinearProgram lp,
        Waste waste,
        in StageAnswer answer,
        bool onlyArcs = false
    )
    {
        if (!waste.IsPresent(answer.Values))
            return answer.Values;
        var face = new OptimalFace(lp, answer.Values, answer.Duals);
        Pin(face, stage.Lp.StateColumns);
        Pin(face, stage.Lp.Lazy?.Columns ?? []);
        if (onlyArcs)
        {
            IEnumerable<int> arcColumns = StageFlows.Of(data, stage).Arcs.Select(arc => arc.Column);
            Pin(face, Enumerable.Range(0, lp.Columns).Except(arcColumns));
        }
        return Choose(highsOnly, solver, face, waste, appendViolated: null);
    }

    private static void Pin(OptimalFace face, IEnumerable<int> columns)
    {
        foreach (int column in columns)
            face.Pin(column);
    }

    private static double[] Choose(bool highsOnly, SideSolver solver, OptimalFace face, Waste waste, Action<double[]>? appendViolated)
    {
        LpSolution Solve(LinearProgram moves, Action<double[]> append) => solver.Solve(moves, append, highsOnly);
        return TieBreak.Choose(face, waste, () => TieBreak.Minimise(face, waste, appendViolated, Solve));
    }
}
