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
    private const double Tolerance = 1e-9;

    private const int MostSweeps = 100;

    /// <summary>In entries of the LPs that choose among ties: the work that may always be spent, which takes some ten seconds.</summary>
    private const double SlightWork = 1e7;

    /// <summary>Such an LP starts cold, and so takes about as long as this many of training's.</summary>
    private const double ColdCost = 5;

    /// <summary>The nodes from which the work of a whole sweep is foreseen.</summary>
    private const int SampleNodes = 30;

    private bool hasWaste;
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
            if (!hasWaste && Waste.Of(run.Data, node.Place.Stage, run.Stages[node.Place.Stage]).IsPresent(answer.Values, _ => true))
                hasWaste = true;
        }

        Cost = benders.ReadAnswers(Take, goesOn: _ => true)!.Value;
    }

    /// <summary>Takes no longer than training did, or than moments.</summary>
    /// <param name="mayLearn">Whether more cuts may be made, which a study that ran into a limit does not want.</param>
    public void BreakTies(long trainingSolves, bool mayLearn)
    {
        if (!hasWaste)
            return;
        run.Report(Progress.Of("breaking ties"));
        benders.Journal = null;
        benders.Negligible = 0;
        double entries = run.Stages.Average(stage => stage.Lp.Value.Length + stage.Lp.Columns);
        double budget = Math.Max(SlightWork, trainingSolves * entries / ColdCost);
        long lastSolve = workers.Counts.All + (long)(budget * ColdCost / entries);
        bool isAffordable = true;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            var chosen = new StageAnswer[Answers.Length];
            double? cost = Sweep(chosen, budget);
            if (cost <= Cost + Tolerance * Math.Max(1, Math.Abs(Cost)))
            {
                Answers = chosen;
                Cost = cost.Value;
                return;
            }
            isAffordable = cost is not null;
            if (!isAffordable || !mayLearn || workers.Counts.All >= lastSolve)
                break;
            bool hasLearnt = benders.Backward();
            if (!hasLearnt)
                break;
        }
        workers.Run(Answers.Length, (solver, n) => BreakTiesWithin(solver.Side, n, onlyLoops: !isAffordable));
        run.Summary.Notes.Add(isAffordable
            ? "The cuts are too rough to tell which water can be kept at no cost, so some spill may be needless. "
                + "A smaller 'gap' settles that."
            : "Water is worth nothing in much of this large tree, and choosing among its equal optima would take longer than solving it. "
                + "So some spill may be needless. A small 'spill_cost' and 'turbine_cost' settle that.");
    }

    /// <summary>Returns its cost, or null if it is given up since it would overrun the budget.</summary>
    private double? Sweep(StageAnswer[] chosen, double budget)
    {
        long before = work;
        bool IsAffordable(int done) => done < SampleNodes || before + (double)(work - before) * chosen.Length / done <= budget;
        return benders.ReadAnswers((solver, node, answer) => chosen[node.Index] = Choose(solver, node, answer), IsAffordable);
    }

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

    private void BreakTiesWithin(SideSolver solver, int n, bool onlyLoops)
    {
        int t = tree.Places[n].Stage;
        StageProblem stage = run.Stages[t];

        // Most loops go by changing their own flows alone.
        foreach (bool onlyArcs in onlyLoops ? (bool[])[true, false] : [false])
        {
            var waste = Waste.Of(run.Data, t, stage);
            StageAnswer answer = Answers[n];
            if (onlyLoops && !waste.HasLoops(answer.Values))
                return;
            LinearProgram lp = stage.Lp.Realize(answer.Draw, answer.Incoming);
            Answers[n] = answer with { Values = StageTieBreak.WithinStage(run.Data, run.Options.HighsOnly, solver, stage, lp, waste, answer, onlyArcs) };
        }
    }
}
