using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// The master problem of the L-shaped method (Van Slyke and Wets, 1969) for what is decided before the first outcome. Its cuts come
/// from the first stage's openings. Every rank solves it alike, so it has a solver of its own, which no rank's clock stops.
/// </summary>
internal sealed class RootMaster(StudyRun run, Subproblem problem) : IDisposable
{
    private const int RootStage = -1;

    private readonly StageSolver solver = new(run.Options.Cancel);
    private readonly WarmStart start = new(problem);

    /// <summary>The latest answer with integers, which stands until there is another cut.</summary>
    private Decision? known;

    public StageLp Lp => problem.Lp;

    /// <summary>Finds the best initial state under the cuts so far. Returns its cost, a lower bound; null if there is none.</summary>
    public double? Decide(double[] state)
    {
        if (known?.Cuts == problem.Future.Count)
        {
            known.State.CopyTo(state, 0);
            return known.Cost;
        }

        solver.Load(problem, start, firstOutcome: 0);
        bool isFeasible = run.SolveStage(solver, RootStage, draw: 0, incoming: []);
        solver.Save(start);
        isFeasible = isFeasible && run.KeepIntegers(solver, run.RootProblem!.Problem, draw: 0, incoming: []);
        if (!isFeasible)
            return null;
        solver.ReadState(state);
        if (run.Data.Study.ExactIntegers && run.RootProblem!.Problem.Integers.Length > 0)
            known = new Decision(problem.Future.Count, [.. state], solver.Objective);
        return solver.Objective;
    }

    /// <summary>Keeps a cut that says more than the others at a state. Returns whether it does.</summary>
    public bool Add(Cut cut, double[] state)
    {
        bool isNew = problem.Future.IsTightenedBy(cut, state, minGain: 0);
        if (isNew)
            problem.Future.Keep(cut);
        return isNew;
    }

    public void Save(BinaryWriter to)
    {
        to.Write(problem.Future.Count);
        for (int id = 0; id < problem.Future.Count; id++)
            to.WriteCut(problem.Future[id]);
        to.WriteStart(start);
    }

    public void Restore(BinaryReader from)
    {
        int cuts = from.ReadInt32();
        BinaryArrays.Require(cuts >= 0);
        for (int id = 0; id < cuts; id++)
            problem.Future.Keep(from.ReadCut(Lp.StateColumns.Length));
        from.ReadStart(start);
    }

    public void Dispose() => solver.Dispose();

    private sealed record Decision(int Cuts, double[] State, double Cost);
}
