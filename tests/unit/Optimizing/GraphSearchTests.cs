using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.UnitTests.Optimizing;

public class GraphSearchTests
{
    private const int Nodes = 9, Arcs = 22;

    [Theory, InlineData(false), InlineData(true)]
    public void Shortest_paths_are_those_of_Bellman_and_Ford(bool reversed)
    {
        var search = new ShortestPaths(Nodes);
        Assert.All(Enumerable.Range(0, 200), seed =>
        {
            var random = new SeededRandom(seed);
            var graph = reversed ? RandomGraph(random).Reversed() : RandomGraph(random);
            double[] lengths =
                [.. graph.Tail.Select(_ => random.Next(8) is < 7 and var n ? n : double.PositiveInfinity)];
            var (tail, head) = (graph.Tail, graph.Head);
            double[] expected = [0, 0, .. Enumerable.Repeat(double.PositiveInfinity, Nodes - 2)];
            foreach (var arc in Enumerable.Repeat(Enumerable.Range(0, Arcs), Nodes).SelectMany(pass => pass))
                expected[head[arc]] = Math.Min(expected[head[arc]], expected[tail[arc]] + lengths[arc]);

            search.Grow(graph, [0, 1], arc => lengths[arc]);

            Assert.Equal(expected, Enumerable.Range(0, Nodes).Select(node => search[node]));
            foreach (var node in search.Settled)
            {
                var fromRoot = reversed ? Enumerable.Reverse(search.PathTo(node)) : search.PathTo(node);
                Assert.Equal(expected[node], fromRoot.Sum(arc => lengths[arc]));
                Assert.Equal(fromRoot.Select(arc => graph.Head[arc]),
                    fromRoot.Select(arc => graph.Tail[arc]).Append(node).Skip(1));
            }

            Assert.Equal(expected[4], search.Grow(graph, [0, 1], arc => lengths[arc], wanted: [4])[4]);
        });
    }

    [Fact]
    public void A_flow_with_cycles_splits_into_loop_free_paths_that_deliver_all_of_it() =>
        Assert.All(Enumerable.Range(0, 200), seed =>
        {
            // Random walks from node 0 cross themselves and each other.
            var random = new SeededRandom(seed);
            var (graph, flows) = (RandomGraph(random), new double[Arcs]);
            List<(int Flow, int Leaf, double Rate)> deliveries = [];
            for (var flow = 0; flow < 4; flow++)
            {
                var (node, rate) = (0, 1 + random.NextDouble());
                for (var hop = 0; hop < 8 && graph.Outgoing[node].ToArray() is [_, ..] onward; hop++)
                {
                    if (onward[random.Next(onward.Length)] is var arc && graph.Head[arc] != 0)
                        (flows[arc], node) = (flows[arc] + rate, graph.Head[arc]);
                }

                if (node != 0)
                    deliveries.Add((flow, node, rate));
            }

            var paths = new FlowDecomposition(Nodes, Arcs).Split(graph, [0], [.. flows.Index()], [.. deliveries], 1e-9);

            foreach (var (flow, leaf, rate) in deliveries)
            {
                Solved.Close(rate, paths[flow].Sum(path => path.Rate));
                foreach (var (links, _) in paths[flow])
                {
                    int[] nodes = [0, .. links.Select(arc => graph.Head[arc])];
                    Assert.Equal(nodes, links.Select(arc => graph.Tail[arc]).Append(leaf));
                    Assert.Distinct(nodes);
                }
            }

            Assert.All(flows, (most, arc) => Assert.InRange(
                paths.SelectMany(own => own).Where(path => path.Links.Contains(arc)).Sum(path => path.Rate), 0,
                most + 1e-9));
        });

    private static Digraph RandomGraph(SeededRandom random)
    {
        int[] tails = [.. Enumerable.Range(0, Arcs).Select(_ => random.Next(Nodes))];
        return Digraph.Of(Nodes, tails, [.. tails.Select(tail => (tail + 1 + random.Next(Nodes - 1)) % Nodes)]);
    }
}
