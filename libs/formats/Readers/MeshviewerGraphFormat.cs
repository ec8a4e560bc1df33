using System.Text.Json;

namespace Mesh.Formats;

/// <summary>
/// The graph.json of ffmap-backend and HopGlass. Its vertices are interfaces or nodes, and links name them by place.
/// </summary>
internal sealed class MeshviewerGraphFormat : ITopologyFormat
{
    public string Name => "meshviewer-graph";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) =>
        JsonFile.Member(JsonFile.Member(input.Root, "batadv"), "links") is not null;

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json;
        var graph = JsonFile.Member(file.Root, "batadv") ?? file.Root;
        var vertices = file.Objects(graph, "nodes").ConvertAll(vertex => (
            Node: file.Text(vertex, "node_id") is { Length: > 0 } node ? node : file.RequiredText(vertex, "id"),
            Address: file.Text(vertex, "id")));
        foreach (var node in vertices.Select(vertex => vertex.Node).Distinct())
            topology.Add(new ListedNode(node));

        var entries = file.Objects(graph, "links");
        var costs = entries.ConvertAll(entry => file.Cost(entry, "tq"));
        var scale = new LinkScale([.. costs.OfType<double>()], new("\"tq\"", "tq"), topology);
        foreach (var (entry, cost) in entries.Zip(costs))
        {
            var (source, target, type) = (End(entry, "source"), End(entry, "target"), file.Text(entry, "type"));
            var link = new ListedLink(source.Node, target.Node)
            {
                Wired = file.Flag(entry, "vpn") == true || (Vocabulary.IsCable(type) ?? type is not null),
                SourceInterface = source.Address,
                TargetInterface = target.Address,
            };
            topology.Add(cost is { } known ? scale.Apply(link, known) : link);
        }

        (string Node, string? Address) End(JsonElement entry, string name)
        {
            if (file.Number(entry, name) is { } place && double.IsInteger(place) && place >= 0
                && place < vertices.Count)
            {
                return vertices[(int)place];
            }

            file.Reject(entry, $"needs a \"{name}\" that is the place of a node in its list, from 0");
            return ("", null);
        }
    }
}
