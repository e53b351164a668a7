using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// Reads the decisions of a trained tree, and breaks their ties. A node's cuts may show a tie where its children would have to pay,
/// as for water that is kept and spilled later at a price. So a sweep with ties broken stands only if it costs no more, and otherwise
/// teaches the cuts what they lacked.
/// </summary>
internal sealed class TreeDecisions(StudyRun run, BendersTree tree, NestedBenders benders, Workers workers)
{
    /// <summary>A rise in the cost by this share is rounding.</summary>
    private const double CostTolerance = 1e-9;

    private const int MaxSweeps = 100;

    /// <summary>In entries of the LPs that choose among ties: the work that may always be spent, which takes some ten seconds.</summary>
    private const double SlightWork = 1e7;

    /// <summary>Such an LP starts cold, and so takes about as long as this many of training's.</summary>
    private const double ColdSolveCost = 5;

    /// <summary>The nodes from which the work of a whole sweep is foreseen.</summary>
    private const int SampleNodes = 30;

    private const string RoughCutsNote =
        "The cuts are too rough to tell which water can be kept at no cost, so some spill may be needless. A smaller 'gap' settles that.";

    private const string OverBudgetNote =
        "Water is worth nothing in much of this large tree, and choosing among its equal optima would take longer than solving it. "
        + "So some spill may be needless. A small 'spill_cost' and 'turbine_cost' settle that.";

    private bool hasWaste;

    /// <summary>The entries of the LPs that have chosen among ties so far.</summary>
    private long work;

    /// <summary>By node. The duals are those of each node's own LP.</summary>
    public StageAnswer[] Answers { get; private set; } = new StageAnswer[tree.Places.Length];

    public double Cost { get; private set; }

    /// <summary>Takes the decisions as the cuts give them. The cost is infinite if some node is infeasible.</summary>
    public void Read()
    {
        void Take(StageSolver solver, BendersNode node, StageAnswer answer)
        {
            Answers[node.Index] = answer;
            if (!hasWaste && WasteOf(node.Place.Stage).IsPresent(answer.Values))
                hasWaste = true;
        }

        Cost = benders.ReadAnswers(Take, goesOn: _ => true)!.Value;
    }

    /// <summary>Spends about as much work as training did, or the slight work if that is more.</summary>
    /// <param name="mayAddCuts">Whether more cuts may be made, which a study that ran into a limit does not want.</param>
    public void BreakTies(long trainingSolves, bool mayAddCuts)
    {
        if (!hasWaste)
            return;
        run.Report(Progress.Of("breaking ties"));
        benders.Journal = null;
        benders.MinCutGain = 0;

        SweepOutcome outcome = SweepUntilNoDearer(trainingSolves, mayAddCuts);
        if (outcome == SweepOutcome.Accepted)
            return;

        // Each node keeps the state that it ends in, which cannot raise the cost.
        bool isOverBudget = outcome == SweepOutcome.OverBudget;
        workers.Run(Answers.Length, (solver, n) => BreakTiesWithinNode(solver.Side, n, onlyLoops: isOverBudget));
        run.Summary.Notes.Add(isOverBudget ? OverBudgetNote : RoughCutsNote);
    }

    /// <summary>
    /// Sweeps with ties broken, and adds cuts, until a sweep costs no more than the decisions so far. It then replaces them.
    /// </summary>
    private SweepOutcome SweepUntilNoDearer(long trainingSolves, bool mayAddCuts)
    {
        double meanEntries = run.Stages.Average(stage => stage.Lp.Value.Length + stage.Lp.Columns);
        double budget = Math.Max(SlightWork, trainingSolves * meanEntries / ColdSolveCost);
        long maxSolves = workers.Counts.All + (long)(budget * ColdSolveCost / meanEntries);
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            var chosen = new StageAnswer[Answers.Length];
            double? cost = Sweep(chosen, budget);
            if (cost is null)
                return SweepOutcome.OverBudget;
            if (cost <= Cost + CostTolerance * Math.Max(1, Math.Abs(Cost)))
            {
                Answers = chosen;
                Cost = cost.Value;
                return SweepOutcome.Accepted;
            }

            if (!mayAddCuts || workers.Counts.All >= maxSolves)
                break;
            bool hasNewCuts = benders.Backward();
            if (!hasNewCuts)
                break;
        }
        return SweepOutcome.CutsTooRough;
    }

    /// <summary>Returns its cost, or null if it is given up since it would overrun the budget.</summary>
    private double? Sweep(StageAnswer[] chosen, double budget)
    {
        long workBefore = work;
        bool IsAffordable(int nodesDone)
        {
            if (nodesDone < SampleNodes)
                return true;
            double sweepWork = (double)(work - workBefore) * chosen.Length / nodesDone;
            return workBefore + sweepWork <= budget;
        }

        return benders.ReadAnswers((solver, node, answer) => chosen[node.Index] = Choose(solver, node, answer), IsAffordable);
    }

    /// <summary>Breaks a node's ties under its cuts, and moves the node to the state that this leads to.</summary>
    private StageAnswer Choose(StageSolver solver, BendersNode node, StageAnswer answer)
    {
        long before = solver.Side.Work;
        double? futureValue = run.BreakTies(node.Place.Stage, solver, answer);
        Interlocked.Add(ref work, solver.Side.Work - before);
        if (futureValue is null)
            return answer;
        node.FutureValue = futureValue.Value;
        foreach (var (k, column) in node.Problem.Lp.StateColumns.Index())
            node.State[k] = answer.Values[column];
        return answer;
    }

    private void BreakTiesWithinNode(SideSolver solver, int n, bool onlyLoops)
    {
        if (!onlyLoops)
        {
            MinimiseWaste(solver, n, onlyArcs: false);
            return;
        }

        // Most loops go by changing their own flows alone.
        if (HasLoops(n))
            MinimiseWaste(solver, n, onlyArcs: true);
        if (HasLoops(n))
            MinimiseWaste(solver, n, onlyArcs: false);
    }

    private void MinimiseWaste(SideSolver solver, int n, bool onlyArcs)
    {
        int t = tree.Places[n].Stage;
        StageProblem stage = run.Stages[t];
        StageAnswer answer = Answers[n];
        LinearProgram lp = stage.Lp.Realize(answer.Draw, answer.Incoming);
        double[] values = StageTieBreak.WithinStage(run.Data, run.Options.HighsOnly, solver, stage, lp, WasteOf(t), answer, onlyArcs);
        Answers[n] = answer with { Values = values };
    }

    private bool HasLoops(int n) => WasteOf(tree.Places[n].Stage).HasLoops(Answers[n].Values);

    private Waste WasteOf(int t) => Waste.Of(run.Data, t, run.Stages[t]);

    private enum SweepOutcome
    {
        Accepted,
        CutsTooRough,
        OverBudget,
    }
}
