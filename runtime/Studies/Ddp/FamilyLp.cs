using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// A node's children in one LP, in which their common incoming state may move a little at given prices. If those prices are a
/// subgradient of the children's cost, moving gains nothing, and the LP's duals are the ones whose slopes add up to the prices.
/// </summary>
internal sealed class FamilyLp
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>A child whose weight is below this share of its probability counts for nothing.</summary>
    private const double Weightless = 1e-9;

    /// <summary>The most by which the objective is magnified, so that an unlikely child's costs stay above the dual tolerance.</summary>
    private const double MostMagnification = 1 << 16;

    private readonly LinearProgram lp = new();

    /// <summary>The children's own optima, which are the LP's first point.</summary>
    private readonly List<double> start = [];

    private readonly Sibling[] siblings;
    private readonly StageBlock?[] blocks;
    private readonly double[] state;
    private readonly int[] stateColumns, excessRows;
    private readonly Risk? risk;
    private readonly double magnification, unit;
    private LpSolution solution = new(LpStatus.Failed, 0, [], []);

    /// <param name="written">The children to write out. The others are their tangents.</param>
    /// <param name="room">How far each state may move.</param>
    public FamilyLp(Sibling[] siblings, HashSet<int> written, Risk? risk, double[] state, double[] prices, (double Down, double Up)[] room)
    {
        this.siblings = siblings;
        this.risk = risk;
        this.state = state;
        unit = siblings[0].Node.Problem.FutureUnit;
        magnification = Math.Min(MostMagnification, 1 / siblings.Min(sibling => sibling.Node.Chance));
        blocks = new StageBlock?[siblings.Length];
        excessRows = new int[siblings.Length];
        stateColumns = [.. state.Select((value, k) => AddState(value, prices[k], room[k]))];

        // Rockafellar and Uryasev's form of CVaR, with costs counted from the value at risk.
        double valueAtRisk = risk is null ? 0 : ValueAtRisk(risk);
        int threshold = risk is null ? -1 : AddColumn(magnification * unit * risk.Weight, -Infinity, Infinity, 0);
        foreach (var (k, sibling) in siblings.Index())
        {
            var (terms, constant) = written.Contains(k) ? WriteOut(k) : Tangent(sibling);
            double weight = magnification * sibling.Node.Chance;
            foreach (var (column, cost) in terms)
                lp.Cost[column] += weight * (1 - (risk?.Weight ?? 0)) * cost;
            if (risk is null)
                continue;
            double excess = Math.Max(0, sibling.Objective - valueAtRisk) / unit;
            excessRows[k] = lp.AddRow((constant - valueAtRisk) / unit, Infinity);
            lp.AddEntry(AddColumn(weight * unit * risk.Weight / risk.Tail, 0, Infinity, excess), 1);
            lp.AddEntry(threshold, 1);
            foreach (var (column, cost) in terms)
                lp.AddEntry(column, -cost / unit);
        }
    }

    /// <summary>Returns whether it has an optimum.</summary>
    public bool Solve(StageSolver solver)
    {
        solution =
            solver.Side.Solve(lp, values => Array.ForEach(blocks, block => block?.AppendViolated(values)), highsOnly: true, [.. start]);
        return solution.Status == LpStatus.Optimal;
    }

    public double[] State() => Array.ConvertAll(stateColumns, j => solution.Values[j]);

    public double[] Weights() => [.. siblings.Select((sibling, k) =>
    {
        double chance = sibling.Node.Chance;
        double weight = risk is null ? chance : chance * (1 - risk.Weight) + solution.Duals[excessRows[k]] / (unit * magnification);
        return weight > Weightless * chance ? weight : 0;
    })];

    public NodePrices PricesOf(int child, double weight)
    {
        StageBlock block = blocks[child]!;
        Subproblem problem = siblings[child].Node.Problem;
        return NodePrices.Of(
            problem, solution.Duals.AsSpan(block.FirstRow, problem.Lp.Rows), block.ReadCuts(solution.Duals), weight * magnification);
    }

    private int AddColumn(double cost, double lower, double upper, double value)
    {
        start.Add(value);
        return lp.AddColumn(cost, lower, upper);
    }

    /// <summary>The moves are columns of their own, so that the first point is a vertex.</summary>
    private int AddState(double value, double price, (double Down, double Up) room)
    {
        if (room == (0, 0))
            return AddColumn(0, value, value, value);
        int column = AddColumn(-magnification * price, -Infinity, Infinity, value);
        lp.AddRow(value, value);
        lp.AddEntry(column, 1);
        lp.AddEntry(AddColumn(0, 0, room.Up, 0), -1);
        lp.AddEntry(AddColumn(0, 0, room.Down, 0), 1);
        return column;
    }

    private double ValueAtRisk(Risk measure)
    {
        double left = measure.Tail, value = 0;
        foreach (Sibling sibling in siblings.OrderByDescending(sibling => sibling.Objective).TakeWhile(_ => left > 0))
        {
            left -= sibling.Node.Chance;
            value = sibling.Objective;
        }
        return value;
    }

    /// <summary>Adds a child's columns and rows, and returns its cost.</summary>
    private ((int Column, double Cost)[] Terms, double Constant) WriteOut(int child)
    {
        Sibling sibling = siblings[child];
        var (problem, draw) = (sibling.Node.Problem, sibling.Node.Place.Draw);
        var block = new StageBlock(lp, problem, draw, 0, [], stateColumns);
        blocks[child] = block;
        Array.ForEach(sibling.Held, block.Append);
        start.AddRange([.. sibling.Values.SkipLast(1), sibling.Values[^1] / block.FutureUnit]);
        var terms = problem.Lp.Cost.Select((cost, j) => (block.FirstColumn + j, cost[draw]));
        return ([.. terms, (block.FutureColumn, problem.Future.Weight * block.FutureUnit)], problem.Lp.Offset[draw]);
    }

    private ((int Column, double Cost)[] Terms, double Constant) Tangent(Sibling sibling) =>
        ([.. stateColumns.Zip(sibling.Slopes)], Cut.Through(sibling.Objective, sibling.Slopes, state).Constant);
}
