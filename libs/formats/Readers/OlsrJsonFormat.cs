using System.Text.Json;

namespace Mesh.Formats;

/// <summary>
/// OLSR's jsoninfo. <c>topology</c> has the network. <c>links</c> are those of one router only, with their devices.
/// </summary>
internal sealed class OlsrJsonFormat : ITopologyFormat
{
    public string Name => "olsr-jsoninfo";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) =>
        JsonFile.Member(input.Root, "topology") is { ValueKind: JsonValueKind.Array };

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json;
        foreach (var entry in file.Items(file.Root, "mid"))
        {
            topology.Add(new ListedNode(Address(JsonFile.Member(entry, "main") ?? entry))
            {
                Aliases = [.. file.Items(entry, "aliases").Select(Address)],
            });
        }

        OlsrEdge.AddAll(file.Objects(file.Root, "topology").ConvertAll(entry => ReadEdge(file, entry)), topology);
        foreach (var entry in file.Items(file.Root, "hna"))
        {
            var network = $"{file.Text(entry, "destination")}/{file.Text(entry, "genmask")}";
            var owner = Prefixes.IsDefaultRoute(network) ? file.RequiredText(entry, "gateway") : Word(entry, "gateway");
            topology.Nodes.Announce(owner ?? "", network);
        }

        if (JsonFile.Member(file.Root, "links") is not { ValueKind: JsonValueKind.Array } links)
            return;
        foreach (var entry in links.EnumerateArray())
        {
            if ((Word(entry, "localIP"), Word(entry, "remoteIP")) is ({ } local, { } remote))
                topology.AddExit(local, remote, Word(entry, "olsrInterface"));
        }

        string Address(JsonElement holder) =>
            holder.ValueKind == JsonValueKind.String ? file.Text(holder) : file.RequiredText(holder, "ipAddress");
    }

    /// <summary>For what only an export needs, so that an odd value there stops no import.</summary>
    private static string? Word(JsonElement entry, string name) =>
        JsonFile.Member(entry, name)?.ToString() is { Length: > 0 } word ? word : null;

    private static OlsrEdge ReadEdge(JsonFile file, JsonElement entry)
    {
        var edge = new OlsrEdge(
            file.Text(entry, "lastHopIP") ?? "", file.Text(entry, "destinationIP") ?? "",
            file.Share(entry, "linkQuality") * file.Share(entry, "neighborLinkQuality"),
            file.Cost(entry, "tcEdgeCost"));
        if (edge is { Quality: null, Cost: not > 0 })
            file.Reject(entry, "needs \"linkQuality\" and \"neighborLinkQuality\", or a \"tcEdgeCost\" above 0");
        return edge;
    }
}
