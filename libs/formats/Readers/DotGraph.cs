using Mesh.Model;

namespace Mesh.Formats;

/// <summary>The first graph of a file in Graphviz's dot language.</summary>
internal sealed class DotGraph
{
    /// <summary>Defaults are copied to every item, so only so many are kept.</summary>
    private const int MaxValues = 32;

    private readonly Tokens _tokens;

    /// <summary>Edges between groups grow with the square of the file, so they are held to its length.</summary>
    private long _room;

    /// <exception cref="InvalidInputException">The text is no such graph.</exception>
    public DotGraph(string text)
    {
        (_tokens, _room) = (new(text), 10_000 + text.Length);
        _tokens.Skip("strict");
        if (!_tokens.Skip("digraph"))
            _tokens.Expect("graph");
        if (_tokens.IsText)
            _tokens.Text("a name");
        Block(new([], []), depth: 0);
    }

    public OrderedDictionary<string, Attributes> Nodes { get; } = [];

    public List<(string From, string To, Attributes Values)> Edges { get; } = [];

    public List<(string Name, HashSet<string> Members)> Subgraphs { get; } = [];

    /// <summary>Where more follows the graph; null if nothing does.</summary>
    public string? Rest => _tokens.Next is null ? null : _tokens.Where;

    /// <summary>Later values come first, since the first of a name counts.</summary>
    private static List<(string, string)> Over(
        List<(string Name, string)> later, List<(string Name, string)> earlier) =>
        [.. later.Concat(earlier).DistinctBy(value => value.Name).Take(MaxValues)];

    /// <returns>The nodes that it names.</returns>
    private HashSet<string> Block(DotDefaults defaults, int depth)
    {
        if (depth == Tokens.MaxDepth)
            throw new InvalidInputException(_tokens.Where, "subgraphs are nested too deeply");
        HashSet<string> members = [];
        for (_tokens.Expect("{"); !_tokens.Skip("}"); _ = _tokens.Skip(";") || _tokens.Skip(","))
        {
            if (_tokens.Skip("node"))
                defaults = defaults with { Node = Over(ValueLists(), defaults.Node) };
            else if (_tokens.Skip("edge"))
                defaults = defaults with { Edge = Over(ValueLists(), defaults.Edge) };
            else if (_tokens.Skip("graph"))
                ValueLists();
            else
                members.UnionWith(Statement(defaults, depth));
        }

        return members;
    }

    private IEnumerable<string> Statement(DotDefaults defaults, int depth)
    {
        var where = _tokens.Where;
        List<HashSet<string>> ends = [End(defaults, depth)];
        while (_tokens.Skip("->") || _tokens.Skip("--"))
            ends.Add(End(defaults, depth));
        var values = ValueLists();
        foreach (var node in ends.Count == 1 && values.Count > 0 ? ends[0] : [])
            Nodes[node] = Nodes[node] with { Values = Over(values, Nodes[node].Values) };
        values = Over(values, defaults.Edge);
        foreach (var (tails, heads) in ends.Zip(ends.Skip(1)))
        {
            if ((_room -= (long)tails.Count * heads.Count) < 0)
                throw new InvalidInputException(where, "joins groups of nodes into too many edges; list the edges");
            Edges.AddRange(
                tails.SelectMany(_ => heads, (tail, head) => (tail, head, new Attributes(where, [.. values]))));
        }

        return ends.SelectMany(nodes => nodes);
    }

    /// <returns>One node, those of a subgraph, or none for a setting such as <c>rankdir=LR</c>.</returns>
    private HashSet<string> End(DotDefaults defaults, int depth)
    {
        if (_tokens.Skip("subgraph") || _tokens.Is("{"))
        {
            var name = _tokens.IsText ? _tokens.Text("a name") : "";
            Subgraphs.Add((name, Block(defaults, depth + 1)));
            return Subgraphs[^1].Members;
        }

        var (where, id) = (_tokens.Where, _tokens.Text("a node or \"}\""));
        if (_tokens.Skip("="))
        {
            _tokens.Text("a value");
            return [];
        }

        while (_tokens.Skip(":"))
            _tokens.Text("a port");
        if (!Nodes.ContainsKey(id))
            Nodes[id] = new(where, [.. defaults.Node]);
        return [id];
    }

    private List<(string, string)> ValueLists()
    {
        List<(string, string)> values = [];
        while (_tokens.Skip("["))
        {
            for (; !_tokens.Skip("]"); _ = _tokens.Skip(";") || _tokens.Skip(","))
            {
                values.Add(
                    (_tokens.Text("an attribute or \"]\""), _tokens.Skip("=") ? _tokens.Text("a value") : "true"));
            }
        }

        values.Reverse();
        return values;
    }

    private sealed record DotDefaults(List<(string, string)> Node, List<(string, string)> Edge);
}
