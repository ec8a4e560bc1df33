using Mesh.Model;

namespace Mesh.Formats;

/// <summary>A table of links, with a table of nodes or else with the nodes that the links name.</summary>
internal sealed class CsvFormat : ITopologyFormat
{
    private static readonly Column
        From = new("from", "source", "src", "from node", "source node", "from id", "source id", "node a", "node 1")
        {
            Required = true,
        },
        To = new("to", "target", "destination", "dst", "dest", "to node", "target node", "to id", "target id", "node b",
            "node 2")
        {
            Required = true,
        },
        Capacity = new("capacity", "capacity mbps", "capacity mbit/s", "mbps", "mbit/s", "rate mbps", "bandwidth mbps"),
        Wired = new("wired", "is wired", "cable"),
        Delivery = new("delivery", "delivery ratio", "pdr") { Small = true },
        Etx = new("etx"),
        Device = new("device", "from device", "source device") { MayRepeat = true },
        NextHop = new("next hop") { MayRepeat = true },
        ReverseDevice = new("reverse device", "to device", "target device") { MayRepeat = true },
        ReverseNextHop = new("reverse next hop") { MayRepeat = true };

    private static readonly Column[] Columns =
        [From, To, Capacity, Wired, Delivery, Etx, Device, NextHop, ReverseDevice, ReverseNextHop];

    public string Name => "CSV with a header row that has \"from\" and \"to\"";

    public bool Recognises(TopologyFile input) => input.Json is null && Table.HasHeader(input.Text, Columns);

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var table = Table.Read(input.Text, "", Columns, topology.Notes);
        foreach (var row in table.Rows)
        {
            var capacity = row.Number(Capacity);
            var delivery = row.Number(Delivery, 0, 1) ?? Math.Min(1, 1 / (row.Positive(Etx) ?? 1));
            topology.Add(new ListedLink(row.Text(From) ?? "", row.Text(To) ?? "")
            {
                Wired = row.Flag(Wired) ?? false,
                CapacityMbps = capacity,
                Delivery = capacity == 0 ? 0 : delivery,
                Exit = new(row.Text(Device), row.Text(NextHop)),
                ReverseExit = new(row.Text(ReverseDevice), row.Text(ReverseNextHop)),
            });
        }

        if (!table.Rows.Exists(row => row.Text(From) is not null && row.Text(To) is not null))
            throw new InvalidInputException("file", "has a header row, but no link with both its ends");
        table.ThrowIfRejected();
        if (input.NodesTable is { } nodes)
            NodesTable.Read(nodes, topology);
        else
            topology.AddEndsAsNodes();
    }
}
