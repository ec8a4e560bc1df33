using System.Text;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>A k7 trace of an 802.15.4 network: a line of JSON, then a row for each burst that a node heard.</summary>
internal sealed class K7Format : ITopologyFormat
{
    /// <summary>The radio sends 250 kbit/s, but TSCH moves one frame of 127 bytes in a slot of 10 ms.</summary>
    private const double RadioMbps = 0.1016;

    private const int FirstChannel = 11;
    private const int Channels = 16;

    private static readonly Column
        Time = new("datetime") { Required = true },
        From = new("src") { Required = true },
        To = new("dst") { Required = true },
        Channel = new("channel") { Required = true },
        Delivery = new("pdr") { Required = true, Small = true, Quantity = Quantity.Share };

    private static readonly Column[] Columns =
        [Time, From, To, Channel, Delivery, new("mean_rssi"), new("tx_count"), new("transaction_id")];

    public string Name => "k7";

    /// <summary>The first line is JSON, but the second is the header of a table.</summary>
    public bool Recognises(TopologyFile input)
    {
        if (!input.IsJson)
            return CsvFile.HasHeader(input.Text, Columns);
        var text = input.Bytes.Span.TrimStart(" \r\n"u8);
        var rest = text[(text.IndexOf((byte)'\n') + 1)..].TrimStart("\r\n"u8);
        var second = rest.IndexOf((byte)'\n') is >= 0 and var end ? rest[..end] : rest;
        return !second.Contains((byte)':') && CsvFile.HasHeader(Encoding.UTF8.GetString(second), Columns);
    }

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var table = CsvFile.Read(input.Text, "", Columns, topology.Notes);
        table.LeaveOutTotals(_ => false);
        var heard = new OrderedDictionary<(string From, string To), double[]>();
        HashSet<(string From, string To, int Channel, string? Time)> seen = [];
        foreach (var row in table.Rows)
        {
            if (row.Text(From) is not { } from || row.Text(To) is not { } to || row.Text(Delivery) is null)
            {
                topology.Notes.Count("Skipped", "row", row.Where, "src, dst or pdr is empty");
                continue;
            }

            // A row with no channel speaks for all.
            var only = row.Whole(Channel, FirstChannel, FirstChannel + Channels - 1) - FirstChannel;
            var delivery = row.Number(Delivery, 0, 1) ?? 0;
            if (!heard.TryGetValue((from, to), out var sums))
                heard[(from, to)] = sums = new double[Channels];
            for (var channel = only ?? 0; channel <= (only ?? Channels - 1); channel++)
            {
                if (seen.Add((from, to, channel, row.Text(Time))))
                    sums[channel] += delivery;
                else
                    topology.Notes.Count("Skipped", "row", row.Where, "an earlier one has its link and time");
            }
        }

        table.ThrowIfRejected();
        if (heard.Count == 0)
            throw new InvalidInputException("file", "is a k7 trace with no measurements");

        // Each round, every node sends a burst on every channel; one with no row did not arrive. The receivers of one
        // burst stamp it with different times, so the rounds are counted on the link that was heard most often.
        var rounds = seen.CountBy(row => (row.From, row.To, row.Channel)).Max(link => link.Value);
        foreach (var ((from, to), sums) in heard)
        {
            var means = Array.ConvertAll(sums, sum => sum / rounds);
            topology.Add(new ListedLink(from, to) { Delivery = means.Max(), ChannelDeliveries = means, OneWay = true });
        }

        topology.AddEndsAsNodes();
        (topology.RadioMbps, topology.Channels) = (RadioMbps, Channels);
        topology.Notes.General.Add("Assumed each link's mean over the trace. Channels 1 to 16 stand for 11 to 26.");
    }
}
