using System.Text.Json;

namespace Mesh.Formats;

/// <summary>OLSR's jsoninfo. Its <c>links</c> are those of one router only; <c>topology</c> has the network.</summary>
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
            if (Olsr.IsDefaultRoute($"{file.Text(entry, "destination")}/{file.Text(entry, "genmask")}"))
                topology.MarkGateway(file.RequiredText(entry, "gateway"));
        }

        string Address(JsonElement holder) =>
            holder.ValueKind == JsonValueKind.String ? file.Text(holder) : file.RequiredText(holder, "ipAddress");
    }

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
