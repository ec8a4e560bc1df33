using System.Text.Json;

namespace Mesh.Formats;

/// <summary>
/// OLSR's jsoninfo. <c>topology</c> has the network. <c>links</c> are those of one router only, with their devices.
/// </summary>
internal sealed class OlsrJsonFormat : ITopologyFormat
{
    /// <summary>Old versions multiply costs by this, and no working link has so high an ETX in new ones.</summary>
    private const double OldCostUnit = 1024;

    public string Name => "OLSR jsoninfo";

    public bool Recognises(TopologyFile input) =>
        JsonFile.Member(input.Json?.Root, "topology") is { ValueKind: JsonValueKind.Array };

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json!;
        foreach (var entry in file.Items(file.Root, "mid"))
        {
            topology.Add(new ListedNode(Address(JsonFile.Member(entry, "main") ?? entry))
            {
                Aliases = [.. file.Items(entry, "aliases").Select(Address)],
            });
        }

        foreach (var entry in file.Objects(file.Root, "topology"))
        {
            topology.Add(new ListedLink(file.Text(entry, "lastHopIP") ?? "", file.Text(entry, "destinationIP") ?? "")
            {
                Delivery = DeliveryOf(file, entry),
            });
        }

        topology.AddEndsAsNodes();
        foreach (var entry in file.Items(file.Root, "hna"))
        {
            var network = $"{file.Text(entry, "destination")}/{file.Text(entry, "genmask")}";
            if (Olsr.IsDefaultRoute(network))
                topology.MarkGateway(file.RequiredText(entry, "gateway"));
            else
                topology.AddNetwork(Word(entry, "gateway") ?? "", network);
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

    private static double DeliveryOf(JsonFile file, JsonElement entry)
    {
        if (Olsr.IsBroken(file.Text(entry, "tcEdgeCost")))
            return 0;
        if (file.Share(entry, "linkQuality") * file.Share(entry, "neighborLinkQuality") is { } delivery)
            return delivery;
        if (file.Number(entry, "tcEdgeCost") is >= 1 and var cost)
            return (cost >= OldCostUnit ? OldCostUnit : 1) / cost;
        file.Reject(entry, "needs \"linkQuality\" and \"neighborLinkQuality\", or a \"tcEdgeCost\" of 1 or more");
        return 0;
    }
}
