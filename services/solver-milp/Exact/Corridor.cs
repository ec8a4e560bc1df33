using System.Collections.Immutable;
using Mesh.Model;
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
    public double[] FromStarts(Func<int, double> cost) => Distances(_problem.Graph, Starts, cost);

    /// <summary>For each node, the least cost of going on to an end.</summary>
    public double[] ToEnds(Func<int, double> cost) => Distances(_problem.Graph.Reversed(), Ends, cost);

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
            return Flow.Path.Zip(Flow.Path.Skip(1), _problem.Graph.Between).SelectMany(hop => hop);

        // A path that passes a source or a destination is no better than its part from there, or up to there.
        return Enumerable.Range(0, _problem.LinkCount).Where(link =>
            Starts.BinarySearch(_problem.Target[link]) < 0 && Ends.BinarySearch(_problem.Source[link]) < 0
            && IsOpen(_problem.Source[link], Starts) && IsOpen(_problem.Target[link], Ends));

        bool IsOpen(int node, ImmutableArray<int> own) => _problem.Graph.Relays(node) || own.BinarySearch(node) >= 0;
    }

    private double[] Distances(Digraph graph, ImmutableArray<int> roots, Func<int, double> cost)
    {
        var search =
            _problem.Search.Grow(graph, roots.AsSpan(), link => Holds(link) ? cost(link) : double.PositiveInfinity);
        return [.. Enumerable.Range(0, graph.NodeCount).Select(node => search[node])];
    }
}
