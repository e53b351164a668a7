using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Tests.ImmediateCost;

/// <summary>By the max-flow min-cut theorem, the flow must equal the smallest of all cuts, which are enumerated.</summary>
public sealed class FlowNetworkTests
{
    private const int Nodes = 8;
    private const int Arcs = 24;

    [Fact]
    public void The_flow_is_feasible_and_equals_the_minimum_cut()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            var network = new FlowNetwork(Nodes, Arcs, tolerance: 1e-12);
            Arc[] arcs = AddRandomArcs(network, Arcs, random);
            network.Augment();

            AssertMaximal(network, arcs);
        }
    }

    [Fact]
    public void It_goes_on_after_arcs_are_added_and_widened_and_takes_no_flow_from_the_origins_arcs()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 100; trial++)
        {
            var network = new FlowNetwork(Nodes, Arcs, tolerance: 1e-12);
            Arc[] first = AddRandomArcs(network, Arcs / 2, random);
            network.Augment();
            Arc[] fromOrigin = Array.FindAll(first, arc => arc.From == FlowNetwork.Origin);
            double[] flowsBefore = Array.ConvertAll(fromOrigin, arc => NetFlow(network, arc));

            network.SetResidual(first[0].Id, network.Residual(first[0].Id) + 5);
            first[0] = first[0] with { Capacity = first[0].Capacity + 5 };
            Arc[] second = AddRandomArcs(network, Arcs / 2, random);
            network.Augment();

            AssertMaximal(network, [.. first, .. second]);
            foreach (var (arc, before) in fromOrigin.Zip(flowsBefore))
                Assert.True(NetFlow(network, arc) >= before);
        }
    }

    private static Arc[] AddRandomArcs(FlowNetwork network, int count, Random random)
    {
        var arcs = new Arc[count];
        for (int k = 0; k < count; k++)
        {
            int from = random.Next(Nodes);
            int to = (from + random.Next(1, Nodes)) % Nodes;
            double capacity = 10 * random.NextDouble();
            double backward = random.Next(3) == 0 ? 10 * random.NextDouble() : 0;
            arcs[k] = new Arc(network.Add(from, to, capacity, backward), from, to, capacity, backward);
        }
        return arcs;
    }

    private static double NetFlow(FlowNetwork network, Arc arc) => network.Flow(arc.Id) - arc.Backward;

    private static void AssertMaximal(FlowNetwork network, Arc[] arcs)
    {
        var inflows = new double[Nodes];
        foreach (Arc arc in arcs)
        {
            double flow = NetFlow(network, arc);
            Assert.InRange(flow, -arc.Backward - 1e-9, arc.Capacity + 1e-9);
            inflows[arc.From] -= flow;
            inflows[arc.To] += flow;
        }

        var expected = new double[Nodes];
        double minCut = MinCut(arcs);
        expected[FlowNetwork.Origin] = -minCut;
        expected[FlowNetwork.Sink] = minCut;
        Near.Equal(expected, inflows, 1e-9);
    }

    private static double MinCut(Arc[] arcs)
    {
        static bool Has(int nodes, int node) => (nodes & (1 << node)) != 0;
        double CapacityOutOf(int nodes)
        {
            double forward = arcs.Where(arc => Has(nodes, arc.From) && !Has(nodes, arc.To)).Sum(arc => arc.Capacity);
            double backward = arcs.Where(arc => Has(nodes, arc.To) && !Has(nodes, arc.From)).Sum(arc => arc.Backward);
            return forward + backward;
        }

        var cuts = Enumerable.Range(0, 1 << Nodes).Where(nodes => Has(nodes, FlowNetwork.Origin) && !Has(nodes, FlowNetwork.Sink));
        return cuts.Min(CapacityOutOf);
    }

    private sealed record Arc(int Id, int From, int To, double Capacity, double Backward);
}
