using System.Text.Json;

namespace Mesh.Formats;

/// <summary>NetJSON's NetworkGraph, and a NetworkCollection of them as views of one network.</summary>
internal sealed class NetJsonFormat : ITopologyFormat
{
    private const double BrokenEtx = 4096;

    /// <summary>
    /// Costs in no named unit are taken for ETX only if the best link would deliver more than 1 in this.
    /// </summary>
    private const double PlausibleEtx = 16;

    public string Name => "NetJSON";

    public bool Recognises(TopologyFile input) =>
        Says(input.Json?.Root, "type", "NetworkGraph") || Says(input.Json?.Root, "type", "NetworkCollection");

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json!;
        var members = Says(file.Root, "type", "NetworkGraph") ? [file.Root] : file.Objects(file.Root, "collection");
        if (!members.Exists(member => Says(member, "type", "NetworkGraph")))
            file.Reject(file.Root, "the collection holds no NetworkGraph");

        var known = new HashSet<(string Source, string Target, int Copy)>();
        foreach (var graph in members)
        {
            if (!Says(graph, "type", "NetworkGraph"))
            {
                var type = file.Text(graph, "type") ?? "";
                topology.Notes.Count("Skipped", "collection member", type, "not a NetworkGraph");
                continue;
            }

            foreach (var node in file.Objects(graph, "nodes"))
                topology.Add(ReadNode(file, node));

            // A repeat within a graph is a parallel link; in a later graph it is another view of the same link.
            var copies = new Dictionary<(string, string), int>();
            foreach (var link in ReadLinks(file, graph, topology.Notes))
            {
                var ends = (link.Source, link.Target);
                copies[ends] = copies.GetValueOrDefault(ends) + 1;
                if (known.Add((link.Source, link.Target, copies[ends])))
                    topology.Add(link);
                else
                    topology.Notes.Count("Dropped", link, "listed in an earlier graph of the collection");
            }
        }
    }

    private static ListedNode ReadNode(JsonFile file, JsonElement node)
    {
        var properties = JsonFile.Member(node, "properties");
        var location = JsonFile.Member(node, "location") ?? JsonFile.Member(properties, "location");
        return new(file.RequiredText(node, "id"))
        {
            Name = file.Text(node, "label") ?? file.Text(node, "name"),
            Latitude = JsonFile.Degrees(location, "lat"),
            Longitude = JsonFile.Degrees(location, "lng"),
            Gateway = Says(properties, "gateway", "true"),
            Online = !Says(properties, "status", "down"),
            Aliases = [.. file.Items(node, "local_addresses").Select(file.Text)],
        };
    }

    private static IEnumerable<ListedLink> ReadLinks(JsonFile file, JsonElement graph, ImportNotes notes)
    {
        var entries = file.Objects(graph, "links").ConvertAll(entry => (
            Json: entry,
            Cost: file.Number(entry, "cost"),
            Down: Says(JsonFile.Member(entry, "properties"), "status", "down")));
        var working = entries.Where(entry => !entry.Down && entry.Cost > 0).Select(entry => entry.Cost!.Value);
        var deliveryAt = Scale(file.Text(graph, "metric") ?? "", [.. working], notes);
        foreach (var (json, cost, down) in entries)
        {
            if (cost < 0)
                file.RejectType(JsonFile.Member(json, "cost")!.Value, "0 or more");
            var link = new ListedLink(file.Text(json, "source") ?? "", file.Text(json, "target") ?? "")
            {
                Delivery = down ? 0 : cost > 0 ? deliveryAt(cost.Value) : 1,
            };
            if (!down && cost is null or 0)
                notes.Count("Assumed no loss on", link, "the cost is 0 or missing");
            yield return link;
        }
    }

    /// <summary>How a graph's costs turn into delivery ratios.</summary>
    private static Func<double, double> Scale(string metric, List<double> costs, ImportNotes notes)
    {
        var best = costs.DefaultIfEmpty(1).Min();
        var looksLikeEtx = metric.Length == 0 && best < PlausibleEtx && costs.TrueForAll(cost => cost <= BrokenEtx);
        if (looksLikeEtx && costs.Count > 0)
            notes.General.Add("Assumed that costs are ETX, since the file names no metric.");
        if (looksLikeEtx || metric.StartsWith("etx", StringComparison.OrdinalIgnoreCase))
            return cost => cost >= BrokenEtx ? 0 : Math.Min(1, 1 / cost);

        notes.General.Add(
            $"Assumed a delivery ratio of {best} / cost, that is 1 on the best link, since the metric " +
            $"{(metric.Length > 0 ? $"\"{metric}\"" : "is not named and")} is not ETX.");
        return cost => best / cost;
    }

    private static bool Says(JsonElement? parent, string name, string word) =>
        word.Equals(JsonFile.Member(parent, name)?.ToString().Trim(), StringComparison.OrdinalIgnoreCase);
}
