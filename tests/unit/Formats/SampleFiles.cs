using System.IO.Compression;
using System.Text;
using Mesh.Formats;
using Mesh.Model;

namespace Mesh.UnitTests.Formats;

/// <summary>A small file of each format, written with ' for ".</summary>
internal static class SampleFiles
{
    public static readonly Dictionary<string, string> ByFormat = new()
    {
        ["scenario"] = """
            {'nodes': [{'id': '1', 'gateway': true}, {'id': 'Café'}],
             'links': [{'source': '1', 'target': 'Café', 'capacityMbps': 12.5}],
             'interference': {'model': 'INTERFERENCE_MODEL_HOP'}}
            """,
        ["netjson"] = """
            {'type': 'NetworkGraph', 'metric': 'ETX', 'nodes': [{'id': '1'}, {'id': 'Café'}],
             'links': [{'source': '1', 'target': 'Café', 'cost': 2.5}]}
            """,
        ["meshviewer"] = """
            {'nodes': [{'node_id': 'A'}, {'node_id': 'B'}],
             'links': [{'source': 'A', 'target': 'B', 'type': 'wifi', 'source_tq': 1, 'target_tq': 0.5}]}
            """,
        ["csv"] = "from,to,capacity,wired\n1,Café,12.5,false\nCafé,1,4,false\nCafé,C,,true\n",
        ["jsoninfo"] = """
            {'links': [{'localIP': 'A', 'remoteIP': 'Z'}],
             'topology': [
              {'lastHopIP': 'A2', 'destinationIP': 'B', 'linkQuality': 0.5, 'neighborLinkQuality': 0.8},
              {'lastHopIP': 'B2', 'destinationIP': 'A', 'tcEdgeCost': 2048},
              {'lastHopIP': 'B', 'destinationIP': 'C', 'tcEdgeCost': 5.0},
              {'lastHopIP': 'A', 'destinationIP': 'C', 'tcEdgeCost': 4194304}],
             'mid': [{'ipAddress': 'A', 'aliases': [{'ipAddress': 'A2'}]},
              {'main': {'ipAddress': 'B'}, 'aliases': [{'ipAddress': 'B2'}]}],
             'hna': [{'destination': '0.0.0.0', 'genmask': 0, 'gateway': 'A2'},
              {'destination': '10.0.0.0', 'genmask': 8, 'gateway': 'C'}]}
            """,
        ["txtinfo"] = "Table: Links\nA\tZ\t0\t1\t1\t1\n\nTable: Topology\nDest. IP\tLast hop IP\tLQ\tNLQ\tCost\n" +
            "B\tA3\t0.5\t0.8\t2.5\nA\tB\t1\t1\t1\nC\tA\t0.1\t0.1\tINFINITE\n\n" +
            "Table: HNA\nDestination\tGateway\n0.0.0.0/0\tB\n\nTable: MID\nIP address\tAliases\nA\tA2;A3\n",
        ["batadv"] = """
            {'vis': [{'primary': 'A', 'neighbors': [{'router': 'A', 'neighbor': 'B2', 'metric': '1.250'}]},
             {'primary': 'A', 'neighbors': [{'router': 'A', 'neighbor': 'B2', 'metric': '1.250'}], 'clients': ['Z']},
             {'primary': 'B', 'secondary': ['B2'],
              'neighbors': [{'router': 'B2', 'neighbor': 'A', 'metric': '2.000'}]}]}
            """,
        ["terragraph"] = """
            {'sites': [{'name': 'S', 'location': {'latitude': 1, 'longitude': 2}}, {'name': 'T'}],
             'nodes': [{'name': 'A', 'site_name': 'S', 'pop_node': true}, {'name': 'B', 'site_name': 'S'},
              {'name': 'C', 'site_name': 'T'}, {'name': 'D', 'site_name': 'T'}],
             'links': [{'a_node_name': 'B', 'z_node_name': 'C', 'link_type': 1, 'is_alive': false},
              {'a_node_name': 'D', 'z_node_name': 'C', 'link_type': 2}]}
            """,
        ["k7"] = "{'node_count': 3}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n" +
            "t1,A,B,11,-70,1.0,100\nt1.1,A,C,11,-80,0.4,100\nt2,A,B,11,-70,0.6,100\nt3,A,B,26,-70,0.2,100\n",
    };

    public static byte[] Bytes(string text, Encoding? encoding = null) =>
        (encoding ?? Encoding.UTF8).GetBytes(text.Replace('\'', '"'));

    public static byte[] Gzip(byte[] plain)
    {
        using var packed = new MemoryStream();
        using (var zip = new GZipStream(packed, CompressionLevel.Fastest))
            zip.Write(plain);
        return packed.ToArray();
    }

    public static ImportResult Import(string text, ImportOptions? options = null) =>
        ScenarioFile.Read(Bytes(text), options);

    public static string LinksOf(ImportResult result) => string.Join(", ", result.Scenario.Links
        .Select(link => $"{link.IdOrDefault()} {link.CapacityMbps}{(link.Wired ? " wired" : "")}")
        .Order(StringComparer.Ordinal));
}
