using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>How far a state may fall and rise.</summary>
internal readonly record struct StateRoom(double Down, double Up);

/// <summary>
/// A node's children in one LP, in which their common incoming state may move a little at given prices. If those prices are a
/// subgradient of the children's cost, moving gains nothing, and the LP's duals are the ones whose slopes add up to the prices.
/// </summary>
internal sealed class ChildrenLp
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>A child whose weight is below this share of its probability counts for nothing.</summary>
    private const double MinWeightShare = 1e-9;

    private const double MaxObjectiveScale = 1 << 16;

    private readonly LinearProgram lp = new();

    /// <summary>By column, the children's own optima, from which the solver starts.</summary>
    private readonly List<double> start = [];

    private readonly NodeSolution[] children;
    private readonly Risk? risk;
    private readonly double[] state;
    private readonly int[] stateColumns;

    /// <summary>By child; null for one that stands as its tangent.</summary>
    private readonly StageBlock?[] blocks;

    /// <summary>By child, under risk, the row that defines the excess of its cost over the threshold.</summary>
    private readonly int[] excessRows;

    /// <summary>Multiplies the objective, so that an unlikely child's costs stay above the dual tolerance.</summary>
    private readonly double objectiveScale;

    /// <summary>The money in one unit of the threshold and the excesses.</summary>
    private readonly double moneyUnit;

    private LpSolution solution = new(LpStatus.Failed, 0, [], []);

    /// <param name="writtenOut">The children whose rows and columns it holds. The others stand in it as their tangents.</param>
    public ChildrenLp(NodeSolution[] children, HashSet<int> writtenOut, Risk? risk, double[] state, double[] prices, StateRoom[] room)
    {
        this.children = children;
        this.risk = risk;
        this.state = state;
        moneyUnit = children[0].Node.Problem.FutureUnit;
        objectiveScale = Math.Min(MaxObjectiveScale, 1 / children.Min(child => child.Node.ConditionalProbability));
        blocks = new StageBlock?[children.Length];
        excessRows = new int[children.Length];
        stateColumns = new int[state.Length];
        for (int k = 0; k < state.Length; k++)
            stateColumns[k] = AddState(state[k], prices[k], room[k]);

        CvarThreshold? threshold = risk is null ? null : AddThreshold(risk);
        double expectationWeight = 1 - (risk?.Weight ?? 0);
        foreach (var (k, child) in children.Index())
        {
            LinearCost cost = writtenOut.Contains(k) ? WriteOut(k) : Tangent(child);
            double weight = objectiveScale * child.Node.ConditionalProbability;
            foreach (var (column, coefficient) in cost.Terms)
                lp.Cost[column] += weight * expectationWeight * coefficient;
            if (threshold is not null)
                excessRows[k] = AddExcess(threshold, child, cost, weight);
        }
    }

    /// <summary>Returns whether it has an optimum.</summary>
    public bool Solve(StageSolver solver)
    {
        solution = solver.Side.Solve(lp, AppendViolated, highsOnly: true, [.. start]);
        return solution.Status == LpStatus.Optimal;
    }

    /// <summary>Where the state has moved to.</summary>
    public double[] State() => Array.ConvertAll(stateColumns, j => solution.Values[j]);

    /// <summary>The children's risk-adjusted probabilities.</summary>
    public double[] Weights() => [.. Enumerable.Range(0, children.Length).Select(WeightOf)];

    public NodePrices PricesOf(int child, double weight)
    {
        StageBlock block = blocks[child]!;
        Subproblem problem = children[child].Node.Problem;
        ReadOnlySpan<double> duals = solution.Duals.AsSpan(block.FirstRow, problem.Lp.Rows);
        return NodePrices.Of(problem, duals, block.ReadCuts(solution.Duals), weight * objectiveScale);
    }

    private double WeightOf(int child)
    {
        double probability = children[child].Node.ConditionalProbability;
        double weight = probability;
        if (risk is not null)
        {
            double tailWeight = solution.Duals[excessRows[child]] / (moneyUnit * objectiveScale);
            weight = probability * (1 - risk.Weight) + tailWeight;
        }
        return weight > MinWeightShare * probability ? weight : 0;
    }

    private void AppendViolated(double[] values)
    {
        foreach (StageBlock? block in blocks)
            block?.AppendViolated(values);
    }

    private int AddColumn(double cost, double lower, double upper, double startValue)
    {
        start.Add(startValue);
        return lp.AddColumn(cost, lower, upper);
    }

    /// <summary>The moves are columns of their own, so that the starting point is a vertex.</summary>
    private int AddState(double value, double price, StateRoom room)
    {
        if (room is { Down: 0, Up: 0 })
            return AddColumn(0, value, value, value);

        int column = AddColumn(-objectiveScale * price, -Infinity, Infinity, value);
        int rise = AddColumn(0, 0, room.Up, 0);
        int fall = AddColumn(0, 0, room.Down, 0);
        lp.AddRow(value, value);
        lp.AddEntry(column, 1);
        lp.AddEntry(rise, -1);
        lp.AddEntry(fall, 1);
        return column;
    }

    private CvarThreshold AddThreshold(Risk measure)
    {
        int column = AddColumn(objectiveScale * moneyUnit * measure.Weight, -Infinity, Infinity, 0);
        return new CvarThreshold(measure, column, ValueAtRisk(measure));
    }

    /// <summary>The lowest of the children's own costs that is in the tail.</summary>
    private double ValueAtRisk(Risk measure)
    {
        double tailLeft = measure.Tail;
        double value = 0;
        foreach (NodeSolution child in children.OrderByDescending(child => child.Objective))
        {
            if (tailLeft <= 0)
                break;
            tailLeft -= child.Node.ConditionalProbability;
            value = child.Objective;
        }
        return value;
    }

    /// <summary>Adds a child's excess and the row excess ≥ cost - threshold, which it returns.</summary>
    private int AddExcess(CvarThreshold threshold, NodeSolution child, LinearCost cost, double weight)
    {
        double price = weight * moneyUnit * threshold.Risk.Weight / threshold.Risk.Tail;
        double startValue = Math.Max(0, child.Objective - threshold.ValueAtRisk) / moneyUnit;
        int excess = AddColumn(price, 0, Infinity, startValue);
        int row = lp.AddRow((cost.Constant - threshold.ValueAtRisk) / moneyUnit, Infinity);
        lp.AddEntry(excess, 1);
        lp.AddEntry(threshold.Column, 1);
        foreach (var (column, coefficient) in cost.Terms)
            lp.AddEntry(column, -coefficient / moneyUnit);
        return row;
    }

    /// <summary>Adds a child's columns and rows, and returns its cost.</summary>
    private LinearCost WriteOut(int k)
    {
        NodeSolution child = children[k];
        Subproblem problem = child.Node.Problem;
        int draw = child.Node.Place.Draw;
        var block = new StageBlock(lp, problem, draw, 0, [], stateColumns);
        blocks[k] = block;
        Array.ForEach(child.Held, block.Append);
        start.AddRange(child.Values.SkipLast(1));
        start.Add(child.Values[^1] / block.FutureUnit);

        var ownTerms = problem.Lp.Cost.Select((cost, j) => (block.FirstColumn + j, cost[draw]));
        var futureTerm = (block.FutureColumn, problem.Future.Weight * block.FutureUnit);
        return new LinearCost([.. ownTerms, futureTerm], problem.Lp.Offset[draw]);
    }

    private LinearCost Tangent(NodeSolution child) =>
        new([.. stateColumns.Zip(child.Slopes)], Cut.Through(child.Objective, child.Slopes, state).Constant);

    private sealed record LinearCost((int Column, double Coefficient)[] Terms, double Constant);

    /// <summary>The threshold in Rockafellar and Uryasev's linear form of CVaR. Its column counts from the value at risk.</summary>
    private sealed record CvarThreshold(Risk Risk, int Column, double ValueAtRisk);
}
