using System.Text.Json;

namespace Mesh.Formats;

/// <summary>NetJSON's NetworkGraph, and a NetworkCollection of them as views of one network.</summary>
internal sealed class NetJsonFormat : ITopologyFormat
{
    public string Name => "netjson";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) =>
        JsonFile.Says(input.Root, "type", "NetworkGraph") || JsonFile.Says(input.Root, "type", "NetworkCollection");

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json;
        var isCollection = JsonFile.Says(file.Root, "type", "NetworkCollection");
        var members = (isCollection ? file.Objects(file.Root, "collection") : [file.Root])
            .ToLookup(member => !isCollection || JsonFile.Says(member, "type", "NetworkGraph"));
        if (!members[true].Any())
            file.Reject(file.Root, "the collection holds no NetworkGraph");
        foreach (var other in members[false])
            topology.Notes.Count("Skipped", "collection member", file.Text(other, "type") ?? "", "not a NetworkGraph");

        var graphs = topology.InOldOrder(
            members[true], graph => $"{JsonFile.Member(graph, "router_id")} {JsonFile.Member(graph, "protocol")}");
        var routers = new NetJsonRouters(file, graphs, topology);
        var known = new HashSet<(string Source, string Target, int Copy)>();
        foreach (var graph in routers.Graphs)
        {
            // A repeat within a graph is a parallel link; in a later graph it is another view of the same link.
            var copies = new Dictionary<(string, string), int>();
            foreach (var link in ReadLinks(file, graph, routers, topology))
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

    private static List<ListedLink> ReadLinks(
        JsonFile file, JsonElement graph, NetJsonRouters routers, TopologyBuilder topology)
    {
        var hint = new MetricHint("the costs", file.Text(graph, "metric") ?? "", file.Text(graph, "protocol") ?? "");
        var protocol = Spelling.Plain(hint.Protocol);
        var entries = file.Objects(graph, "links").Where(entry =>
            routers.Joins(file.Text(entry, "source") ?? "", file.Text(entry, "target") ?? "")).ToList();

        // BMX's rates are measured by sending hellos, and say only which link is the better.
        Column[] columns = protocol.StartsWith("bmx", StringComparison.Ordinal)
            ? LinksTable.Properties
            : [.. LinksTable.Properties, .. LinksTable.Rates];
        var table = Table.Of(
            entries.Select((entry, index) =>
                JsonAttributes.Of(JsonFile.Member(entry, "properties"), $"links[{index}]")),
            columns, topology.Notes, isOpenEnded: true);
        var links = entries.Zip(table.Rows, (entry, row) => (
            Link: LinksTable.Describe(
                row,
                new(routers.IdOf(file.Text(entry, "source") ?? ""), routers.IdOf(file.Text(entry, "target") ?? ""))
                {
                    Wired = Vocabulary.IsCable(protocol) ?? false,
                },
                topology.Notes),
            Cost: file.Cost(entry, "cost"))).ToList();
        table.ThrowIfRejected();

        var scale = new LinkScale(
            [.. links.Where(one => one.Link.Delivery != 0).Select(one => one.Cost).OfType<double>()], hint, topology);
        var scaled = links.ConvertAll(one =>
        {
            if (one.Link.Delivery == 0)
                return one.Link;
            if (one.Cost is null || (one.Cost == 0 && !scale.Metric.Rises))
                topology.Notes.Count("Assumed no loss on", one.Link, "the cost is 0 or missing");
            return one.Cost is { } cost ? scale.Apply(one.Link, cost) : one.Link with { Delivery = 1 };
        });
        scaled = topology.InOldOrder(scaled, link => link);
        return protocol == "olsrv1" ? WithoutOwnLinks(scaled, topology) : scaled;
    }

    /// <summary>
    /// olsrd lists its own links twice: between the routers, and between the addresses of their interfaces.
    /// </summary>
    private static List<ListedLink> WithoutOwnLinks(List<ListedLink> links, TopologyBuilder topology)
    {
        var copies = links.CountBy(link => (link.Source, link.Target)).ToDictionary();
        var byInterface = links.Where(link => Routers(link) != (link.Source, link.Target)).Select(Routers).ToHashSet();
        HashSet<(string, string)> seen = [];
        return links.FindAll(link =>
        {
            var ends = (link.Source, link.Target);
            var isNew = seen.Add(ends) && !(byInterface.Contains(ends) && copies[ends] == 1);
            if (!isNew)
                topology.Notes.Count("Dropped", link, "olsrd lists its own links twice");
            return isNew;
        });

        (string, string) Routers(ListedLink link) =>
            (topology.Nodes.Find(link.Source)?.Id ?? link.Source, topology.Nodes.Find(link.Target)?.Id ?? link.Target);
    }
}
