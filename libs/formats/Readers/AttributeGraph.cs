namespace Mesh.Formats;

/// <summary>
/// A graph whose nodes and edges carry named values, as general graph formats hold it. The names are those of the
/// columns of a CSV file: a node has an "id", and an edge has "from" and "to".
/// </summary>
internal sealed class AttributeGraph
{
    public List<Attributes> Nodes { get; } = [];

    public List<(Attributes Values, bool IsOneWay)> Edges { get; } = [];

    /// <param name="subject">What messages call the weights or costs, where the file has no name for them.</param>
    public List<ListedLink> Links(TopologyBuilder topology, string? subject = null)
    {
        var table = Table.Of(
            Edges.Select(edge => edge.Values), [LinksTable.From, LinksTable.To, .. LinksTable.Details], topology.Notes);
        return [.. LinksTable.Read(table, topology, subject)
            .Zip(Edges, (link, edge) => link with { OneWay = edge.IsOneWay })];
    }

    /// <inheritdoc cref="Links"/>
    public void AddTo(TopologyBuilder topology, string? subject = null)
    {
        NodesTable.Read(Nodes, topology);
        Links(topology, subject).ForEach(topology.Add);
        if (Nodes.Count == 0)
            topology.AddEndsAsNodes();
    }
}
