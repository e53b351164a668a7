using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// The cheapest dispatch of every step, given each source's mean power. It is a flow from the sources and offers to the needs of
/// each step and area: first what must run, then all the sources' energy, then the offers in merit order.
/// </summary>
internal sealed class HourlyDispatch
{
    private readonly HourlyGrid grid;
    private readonly int steps, areas;

    /// <param name="powers">Each source's mean, above its minimum.</param>
    public HourlyDispatch(HourlyGrid grid, double[] powers)
    {
        (this.grid, steps, areas) = (grid, grid.Weights.Length, grid.Needs.Length);
        double[] weights = grid.Weights;
        var network = new FlowNetwork(2 + steps * areas + powers.Length, steps * (2 * areas + grid.Links.Length + powers.Length) + powers.Length, 1e-14 * grid.Peak * weights.Min());
        int Node(int step, int area) => 2 + step * areas + area;
        int[] Arcs(Func<int, int> add) => [.. Enumerable.Range(0, steps).Select(add)];

        // A link starts at the flow nearest to zero. It never has to move by more than all that is needed.
        Number[] needs = [.. grid.Needs], starts = Array.ConvertAll(grid.Links, link => Number.Min(link.Most, Number.Max(link.Least, 0)));
        foreach (var (link, start) in grid.Links.Zip(starts))
            (needs[link.From], needs[link.To]) = (needs[link.From] + start, needs[link.To] - start);
        double reach = needs.Sum(need => Math.Max(0, need.Highest));
        Number[] backward = [.. grid.Links.Select((link, k) => Number.Min(reach, starts[k] - link.Least))];
        int[][] links = [.. grid.Links.Select((link, k) => Arcs(h => network.Add(Node(h, link.From), Node(h, link.To), weights[h] * Math.Min(reach, link.Most[h] - starts[k][h]), weights[h] * backward[k][h])))];
        int[][] sources = [.. grid.Sources.Select((source, i) => Arcs(h => network.Add(Node(steps, 0) + i, Node(h, source.Area), weights[h] * source.Room[0])))];
        int[][] feeds = [.. needs.Select((need, area) => Arcs(h =>
        {
            network.Add(Node(h, area), FlowNetwork.Sink, weights[h] * Math.Max(0, need[h]));
            return network.Add(FlowNetwork.Origin, Node(h, area), weights[h] * Math.Max(0, -need[h]));
        }))];
        network.Augment();
        for (int i = 0; i < powers.Length; i++)
            network.Add(FlowNetwork.Origin, Node(steps, 0) + i, Math.Max(0, powers[i]));
        network.Augment();

        Offers = Array.ConvertAll(grid.Levels, level => Array.ConvertAll(level, offer =>
        {
            int[] arcs = feeds[offer.Area];
            for (int h = 0; h < steps; h++)
                network.Room(arcs[h]) = weights[h] * offer.Room[h];
            network.Augment();
            var taken = new double[steps];
            for (int h = 0; h < steps; h++)
                (taken[h], network.Room(arcs[h])) = ((weights[h] * offer.Room[h] - network.Room(arcs[h])) / weights[h], 0);
            return taken;
        }));
        Sources = Array.ConvertAll(sources, arcs => arcs.Select((arc, h) => network.Flow(arc) / weights[h]).ToArray());
        Flows = [.. links.Select((arcs, k) => arcs.Select((arc, h) => starts[k][h] + network.Flow(arc) / weights[h] - backward[k][h]).ToArray())];
    }

    /// <summary>By level, offer and step, the power above the minimum.</summary>
    public double[][][] Offers { get; }

    /// <summary>The same by source and step.</summary>
    public double[][] Sources { get; }

    /// <summary>By link and step.</summary>
    public double[][] Flows { get; }

    /// <summary>By area: the price of the cheapest room that can reach it or, if there is none, of the dearest that is in use.</summary>
    public double[] Prices(int step, double[] levelPrices, double[] sourcePrices)
    {
        double tiny = 1e-8 * grid.Peak, dearest = double.NegativeInfinity;
        double[] prices = [.. Enumerable.Repeat(double.PositiveInfinity, areas)];
        void Consider(Supply supply, double taken, double price)
        {
            // The grid cuts every room down to the peak, which a supply that serves all of it may well exceed.
            bool hasRoom = taken < supply.Room[step] - tiny || supply.Room[step] >= grid.Peak;
            prices[supply.Area] = hasRoom ? Math.Min(prices[supply.Area], price) : prices[supply.Area];
            dearest = taken > tiny ? Math.Max(dearest, price) : dearest;
        }

        for (int j = 0; j < Offers.Length; j++)
        {
            for (int k = 0; k < Offers[j].Length; k++)
                Consider(grid.Levels[j][k], Offers[j][k][step], levelPrices[j]);
        }
        for (int i = 0; i < Sources.Length; i++)
            Consider(grid.Sources[i], Sources[i][step], sourcePrices[i]);
        for (int round = 1; round < areas; round++)
        {
            for (int k = 0; k < Flows.Length; k++)
            {
                var (from, to, least, most) = grid.Links[k];
                prices[to] = Flows[k][step] < most[step] - tiny ? Math.Min(prices[to], prices[from]) : prices[to];
                prices[from] = Flows[k][step] > least[step] + tiny ? Math.Min(prices[from], prices[to]) : prices[from];
            }
        }
        dearest = prices.Append(dearest).Where(double.IsFinite).DefaultIfEmpty().Max();
        return Array.ConvertAll(prices, price => Math.Min(price, dearest));
    }
}
