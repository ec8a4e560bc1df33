using System.Collections.Immutable;
using Mesh.Numerics;

namespace Mesh.SolverMilp;

/// <summary>
/// The links that one flow may use, and distances within them. For a flow held to several routes it is their union,
/// which may hold other paths too: good for bounds, but not for choosing.
/// </summary>
internal sealed class Corridor
{
    private readonly RoutingProblem _problem;
    private readonly ulong[] _links;

    public Corridor(RoutingProblem problem, Demand flow)
    {
        (_problem, Flow) = (problem, flow);
        _links = new ulong[Bits.WordsFor(_problem.LinkCount)];
        (Starts, Ends) =
            flow.Routes.Length > 0 ? (
                [.. flow.Routes.Select(route => _problem.Source[route[0]]).Distinct()],
                [.. flow.Routes.Select(route => _problem.Target[route[^1]]).Distinct()])
            : !flow.Path.IsEmpty ? ([flow.Path[0]], [flow.Path[^1]])
            : (flow.Sources, flow.Destinations);
        foreach (var link in Offered())
            Bits.Add(_links, link);
    }

    public Demand Flow { get; }

    public ImmutableArray<int> Starts { get; }

    public ImmutableArray<int> Ends { get; }

    public bool Holds(int link) => Bits.Contains(_links, link);

    /// <summary>The part of a valid path that lies in the corridor: from its last start to its first end.</summary>
    public int[] Trim(int[] path)
    {
        if (path.All(Holds))
            return path;
        path = path[..(Array.FindIndex(path, link => Ends.Contains(_problem.Target[link])) + 1)];
        return path[Array.FindLastIndex(path, link => Starts.Contains(_problem.Source[link]))..];
    }

    /// <summary>For each node, the least cost of getting there from a start.</summary>
    public double[] FromStarts(Func<int, double> cost) => Distances(Starts, cost, forward: true);

    /// <summary>For each node, the least cost of going on to an end.</summary>
    public double[] ToEnds(Func<int, double> cost) => Distances(Ends, cost, forward: false);

    public double Cheapest(Func<int, double> cost)
    {
        var distances = FromStarts(cost);
        return Ends.Min(end => distances[end]);
    }

    private IEnumerable<int> Offered()
    {
        if (Flow.Routes.Length > 0)
            return Flow.Routes.SelectMany(route => route);
        if (!Flow.Path.IsEmpty)
        {
            return Flow.Path.Zip(Flow.Path.Skip(1)).SelectMany(hop =>
                _problem.Outgoing[hop.First].ToArray().Where(link => _problem.Target[link] == hop.Second));
        }

        // A path that passes a source or a destination is no better than its part from there, or up to there.
        return Enumerable.Range(0, _problem.LinkCount).Where(link =>
            Starts.BinarySearch(_problem.Target[link]) < 0 && Ends.BinarySearch(_problem.Source[link]) < 0);
    }

    private double[] Distances(ImmutableArray<int> roots, Func<int, double> cost, bool forward)
    {
        var distances = new double[_problem.NodeCount];
        Array.Fill(distances, double.PositiveInfinity);
        var queue = new PriorityQueue<int, double>();
        foreach (var root in roots)
            queue.Enqueue(root, distances[root] = 0);
        while (queue.TryDequeue(out var node, out var distance))
        {
            if (distance > distances[node])
                continue;
            foreach (var link in forward ? _problem.Outgoing[node] : _problem.Incoming[node])
            {
                var next = forward ? _problem.Target[link] : _problem.Source[link];
                if (distance < distances[next] && Holds(link) && distance + cost(link) is var via
                    && via < distances[next])
                {
                    queue.Enqueue(next, distances[next] = via);
                }
            }
        }

        return distances;
    }
}
