namespace Mesh.Formats;

/// <summary>The jsondoc of batadv-vis: each node with the neighbours of each of its interfaces.</summary>
internal sealed class BatadvFormat : ITopologyFormat
{
    public string Name => "batadv-vis";

    public bool Recognises(TopologyFile input) => JsonFile.Member(input.Json?.Root, "vis") is not null;

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json!;
        foreach (var node in file.Objects(file.Root, "vis"))
        {
            var id = file.RequiredText(node, "primary");
            topology.Add(new ListedNode(id) { Aliases = [.. file.Items(node, "secondary").Select(file.Text)] });
            if (file.Items(node, "clients").Any())
                topology.Notes.Count("Skipped the clients of", "node", id, "they do not route");

            foreach (var entry in file.Items(node, "neighbors"))
            {
                // The metric is 255 / TQ, so a TQ of 0 prints as "inf".
                var metric = file.Text(entry, "metric") == "inf"
                    ? double.PositiveInfinity
                    : file.Number(entry, "metric");
                if (metric is not > 0)
                    file.Reject(entry, "needs a \"metric\" above 0");
                var neighbour = file.Text(entry, "neighbor") ?? "";
                topology.Add(new ListedLink(id, neighbour)
                {
                    Delivery = Math.Min(1, 1 / (metric ?? 1)),
                    SourceInterface = file.Text(entry, "router"),
                    TargetInterface = neighbour,
                });
            }
        }
    }
}
