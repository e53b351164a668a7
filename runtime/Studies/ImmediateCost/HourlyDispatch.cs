using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// The cheapest dispatch of every step, given each source's mean power. It is a maximum flow of energy to a node for each step and area,
/// which is raised greedily: first with what must run, then with all the sources' energy, then with each offer in merit order.
/// </summary>
internal sealed class HourlyDispatch
{
    /// <summary>As a share of the peak's energy in the shortest step, the residual capacity that counts as none.</summary>
    private const double FlowTolerance = 1e-14;

    /// <summary>As a share of the peak, how near to a limit a power must be to count as at it.</summary>
    private const double LimitTolerance = 1e-8;

    /// <summary>The origin and the sink come before the other nodes.</summary>
    private const int FirstNode = 2;

    private readonly HourlyGrid grid;
    private readonly double[] weights;
    private readonly int steps;
    private readonly int areas;
    private readonly FlowNetwork network;

    /// <param name="powers">Each source's mean, above its minimum.</param>
    public HourlyDispatch(HourlyGrid grid, double[] powers)
    {
        this.grid = grid;
        weights = grid.Weights;
        steps = weights.Length;
        areas = grid.Needs.Length;
        int nodes = FirstNode + steps * areas + powers.Length;
        int arcs = steps * (2 * areas + grid.Links.Length + powers.Length) + powers.Length;
        network = new FlowNetwork(nodes, arcs, FlowTolerance * grid.Peak * weights.Min());

        // A link starts at the flow nearest to zero. It never has to move by more than all that is needed.
        Number[] startFlows = Array.ConvertAll(grid.Links, link => Number.Min(link.Max, Number.Max(link.Min, 0)));
        Number[] needs = NeedsAfter(startFlows);
        double maxMove = needs.Sum(need => Math.Max(0, need.Highest));
        LinkArcs[] linkArcs = [.. grid.Links.Zip(startFlows, (link, start) => AddLink(link, start, maxMove))];
        int[][] sourceArcs = [.. grid.Sources.Select(AddSource)];
        int[][] supplyArcs = [.. needs.Select(AddNeed)];
        network.Augment();

        for (int i = 0; i < powers.Length; i++)
            network.Add(FlowNetwork.Origin, SourceNode(i), Math.Max(0, powers[i]));
        network.Augment();

        Offers = Array.ConvertAll(grid.Levels, level => Array.ConvertAll(level, offer => Dispatch(offer, supplyArcs[offer.Area])));
        Sources = Array.ConvertAll(sourceArcs, PowersOn);
        Flows = Array.ConvertAll(linkArcs, FlowsOn);
    }

    /// <summary>By level, offer and step, the power above the minimum.</summary>
    public double[][][] Offers { get; }

    /// <summary>The same by source and step.</summary>
    public double[][] Sources { get; }

    /// <summary>By link and step.</summary>
    public double[][] Flows { get; }

    /// <summary>By area: the price of the cheapest spare supply that can reach it or, if there is none, of the dearest in use.</summary>
    public double[] Prices(int step, double[] levelPrices, double[] sourcePrices)
    {
        double tolerance = LimitTolerance * grid.Peak;
        double dearestInUse = double.NegativeInfinity;
        double[] prices = [.. Enumerable.Repeat(double.PositiveInfinity, areas)];
        void Consider(Supply supply, double taken, double price)
        {
            // The grid cuts every room down to the peak, which a supply that serves all of it may well exceed.
            bool hasRoom = taken < supply.Room[step] - tolerance || supply.Room[step] >= grid.Peak;
            if (hasRoom)
                prices[supply.Area] = Math.Min(prices[supply.Area], price);
            if (taken > tolerance)
                dearestInUse = Math.Max(dearestInUse, price);
        }

        for (int level = 0; level < Offers.Length; level++)
        {
            for (int k = 0; k < Offers[level].Length; k++)
                Consider(grid.Levels[level][k], Offers[level][k][step], levelPrices[level]);
        }
        for (int i = 0; i < Sources.Length; i++)
            Consider(grid.Sources[i], Sources[i][step], sourcePrices[i]);
        SpreadOverLinks(prices, step, tolerance);

        double ceiling = prices.Append(dearestInUse).Where(double.IsFinite).DefaultIfEmpty().Max();
        return Array.ConvertAll(prices, price => Math.Min(price, ceiling));
    }

    /// <summary>Lowers each area's price to that of any area that can send it more. A path has fewer links than there are areas.</summary>
    private void SpreadOverLinks(double[] prices, int step, double tolerance)
    {
        for (int round = 1; round < areas; round++)
        {
            for (int k = 0; k < Flows.Length; k++)
            {
                var (from, to, min, max) = grid.Links[k];
                if (Flows[k][step] < max[step] - tolerance)
                    prices[to] = Math.Min(prices[to], prices[from]);
                if (Flows[k][step] > min[step] + tolerance)
                    prices[from] = Math.Min(prices[from], prices[to]);
            }
        }
    }

    private int AreaNode(int step, int area) => FirstNode + step * areas + area;

    private int SourceNode(int source) => FirstNode + steps * areas + source;

    private Number[] NeedsAfter(Number[] flows)
    {
        Number[] needs = [.. grid.Needs];
        foreach (var (link, flow) in grid.Links.Zip(flows))
        {
            needs[link.From] += flow;
            needs[link.To] -= flow;
        }
        return needs;
    }

    private LinkArcs AddLink(LinkLimits link, Number start, double maxMove)
    {
        Number backward = Number.Min(maxMove, start - link.Min);
        var arcs = new int[steps];
        for (int step = 0; step < steps; step++)
        {
            double forward = Math.Min(maxMove, link.Max[step] - start[step]);
            int from = AreaNode(step, link.From);
            int to = AreaNode(step, link.To);
            arcs[step] = network.Add(from, to, weights[step] * forward, weights[step] * backward[step]);
        }
        return new LinkArcs(arcs, start, backward);
    }

    /// <summary>Returns the source's arc into each step.</summary>
    private int[] AddSource(Supply source, int index)
    {
        var arcs = new int[steps];
        for (int step = 0; step < steps; step++)
            arcs[step] = network.Add(SourceNode(index), AreaNode(step, source.Area), weights[step] * source.Room[0]);
        return arcs;
    }

    /// <summary>Returns the area's arc from the origin in each step. It carries a surplus of what must run, and later the offers.</summary>
    private int[] AddNeed(Number need, int area)
    {
        var arcs = new int[steps];
        for (int step = 0; step < steps; step++)
        {
            network.Add(AreaNode(step, area), FlowNetwork.Sink, weights[step] * Math.Max(0, need[step]));
            arcs[step] = network.Add(FlowNetwork.Origin, AreaNode(step, area), weights[step] * Math.Max(0, -need[step]));
        }
        return arcs;
    }

    /// <summary>Opens an area's arcs for one offer, and closes them again. Returns the power that was taken in each step.</summary>
    private double[] Dispatch(Supply offer, int[] arcs)
    {
        for (int step = 0; step < steps; step++)
            network.SetResidual(arcs[step], weights[step] * offer.Room[step]);
        network.Augment();

        var taken = new double[steps];
        for (int step = 0; step < steps; step++)
        {
            taken[step] = (weights[step] * offer.Room[step] - network.Residual(arcs[step])) / weights[step];
            network.SetResidual(arcs[step], 0);
        }
        return taken;
    }

    private double[] PowersOn(int[] arcs) => [.. arcs.Select((arc, step) => network.Flow(arc) / weights[step])];

    private double[] FlowsOn(LinkArcs link) =>
        [.. PowersOn(link.Arcs).Select((power, step) => link.Start[step] + power - link.Backward[step])];

    /// <summary>A link's arc in each step, which carries the change from its first flow.</summary>
    /// <param name="Backward">How far below that its flow may fall.</param>
    private sealed record LinkArcs(int[] Arcs, Number Start, Number Backward);
}
