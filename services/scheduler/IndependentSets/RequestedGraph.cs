using Mesh.Model;
using Mesh.V1;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The graph of a request: checked on the way in, and the judge of the answer on the way out.</summary>
internal sealed class RequestedGraph
{
    /// <summary>Leaves room for bounds, which count a weight several times over.</summary>
    private const double MaxTotalWeight = 1e290;
    private const int MaxFaults = 1000;

    private readonly Graph _graph;
    private readonly bool _complement;
    private readonly Limits _limits;

    /// <exception cref="InvalidInputException">It is too large or has faults, or there were faults already.</exception>
    public RequestedGraph(IndependentSetRequest request, Limits limits, Faults faults)
    {
        (_graph, _complement, _limits) = (request.Graph ?? new(), request.Complement, limits);
        if (request.Graph is null)
            faults.Top.Add("graph", "is required");
        Limits.Enforce(Count, limits.MaxVertices, "graph.weights", "vertices", nameof(Limits.MaxVertices));
        EnforceEdges(_graph.Edges.Count / 2);
        Weights = [.. _graph.Weights];
        foreach (var (field, description) in FindFaults().Take(MaxFaults))
            faults.Top.Add(field, description);
        faults.ThrowIfAny();
    }

    public double[] Weights { get; }

    private int Count => _graph.Weights.Count;

    /// <summary>The adjacency to search, numbered from 0.</summary>
    /// <exception cref="InvalidInputException">The complement is too large.</exception>
    public IndexLists Neighbours()
    {
        var edges = _graph.Edges;
        var ends = IndexLists.Group(Count, edges.Count, end => edges[end] - 1);
        var lists = new int[Count][];
        for (var vertex = 0; vertex < Count; vertex++)
            lists[vertex] = [.. ends[vertex].ToArray().Select(end => edges[end ^ 1] - 1).Distinct().Order()];
        if (_complement)
        {
            EnforceEdges(lists.Sum(list => Count - 1L - list.Length) / 2);
            for (var vertex = 0; vertex < Count; vertex++)
                lists[vertex] = Strangers(vertex, lists[vertex]);
        }

        return IndexLists.From(lists);
    }

    /// <summary>
    /// Checks an answer against the request's own edges and weights, sharing nothing with the search.
    /// </summary>
    public bool Accepts(IndependentSet set)
    {
        var members = set.Vertices.ToHashSet();
        if (members.Count < set.Vertices.Count || !members.All(IsVertex))
            return false;
        var inside = new HashSet<(int, int)>();
        for (var end = 0; end < _graph.Edges.Count; end += 2)
        {
            var (a, b) = (_graph.Edges[end], _graph.Edges[end + 1]);
            if (members.Contains(a) && members.Contains(b))
                inside.Add((Math.Min(a, b), Math.Max(a, b)));
        }

        return inside.Count == (_complement ? members.Count * (members.Count - 1L) / 2 : 0)
            && set.Objective == set.Vertices.Sum(vertex => _graph.Weights[vertex - 1])
            && set.Bound >= set.Objective && double.IsFinite(set.Bound);
    }

    private IEnumerable<Fault> FindFaults()
    {
        for (var index = 0; index < Count; index++)
        {
            if (!double.IsFinite(Weights[index]))
                yield return new($"graph.weights[{index}]", $"vertex {index + 1}: must be a finite number");
        }

        if (Weights.Where(weight => weight > 0 && double.IsFinite(weight)).Sum() > MaxTotalWeight)
            yield return new("graph.weights", $"the positive ones must add up to at most {MaxTotalWeight}");
        var edges = _graph.Edges;
        if (edges.Count % 2 == 1)
            yield return new("graph.edges", $"must hold two entries an edge, but holds {edges.Count}");
        for (var end = 0; end < edges.Count; end++)
        {
            if (!IsVertex(edges[end]))
                yield return new($"graph.edges[{end}]", $"there is no vertex {edges[end]}; they go from 1 to {Count}");
            else if (end % 2 == 1 && edges[end] == edges[end - 1])
                yield return new($"graph.edges[{end}]", $"joins vertex {edges[end]} to itself");
        }
    }

    private int[] Strangers(int vertex, int[] neighbours)
    {
        var strangers = new int[Count - 1 - neighbours.Length];
        for (int other = 0, passed = 0, found = 0; other < Count; other++)
        {
            if (passed < neighbours.Length && neighbours[passed] == other)
                passed++;
            else if (other != vertex)
                strangers[found++] = other;
        }

        return strangers;
    }

    private bool IsVertex(int number) => number >= 1 && number <= Count;

    private void EnforceEdges(long count) => Limits.Enforce(
        count, _limits.MaxEdges, "graph.edges", _complement ? "edges in the graph or its complement" : "edges",
        nameof(Limits.MaxEdges));
}
