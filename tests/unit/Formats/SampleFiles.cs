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
        ["batadv lines"] = """
            { 'primary' : 'A' }
            { 'router' : 'A', 'neighbor' : 'B2', 'label' : '1.250' }
            { 'router' : 'A', 'gateway' : 'Z', 'label' : 'TT' }
            { 'primary' : 'B' }
            { 'secondary' : 'B2', 'of' : 'B' }
            { 'router' : 'B2', 'neighbor' : 'A', 'label' : '2.000' }
            """,
        ["graph.json"] = """
            {'version': 1, 'batadv': {'nodes': [{'id': 'a', 'node_id': 'A'}, {'id': 'b', 'node_id': 'B'},
              {'id': 'b2', 'node_id': 'B'}, {'id': 'C'}],
             'links': [{'source': 0, 'target': 1, 'tq': 1.25}, {'source': 2, 'target': 3, 'tq': 2, 'vpn': true}]}}
            """,
        ["node-link"] = """
            {'directed': false, 'graph': {},
             'nodes': [{'id': 'A', 'gateway': true, 'pos': [1, 2]}, {'id': 'B', 'color': 3}, {'id': 'Café'}],
             'edges': [{'source': 'A', 'target': 'B', 'capacity': 12.5},
              {'source': 'B', 'target': 'Café', 'type': 'fiber'}]}
            """,
        ["edge list"] = "# ETX\nA B 1.25\nB\tCafé 4\nA Café inf\n",
        ["dot"] = """
            digraph topology {
             'A' -> 'B'[label='1.250', style=solid]; 'A'[shape=box];
             'A' -> 'B'[label='1.250']; /* and back */ 'B' -> 'A'[label='2.000'];
             edge [label=0.100]; B -> Café;
             'A' -> '0.0.0.0/0.0.0.0'[label='HNA']; '0.0.0.0/0.0.0.0'[shape=diamond];
            }
            """,
        ["batman dot"] = """
            digraph {
             subgraph 'cluster_B' { 'B' 'B2' [peripheries=2] }
             'A' -> 'B2' [label='1.250']
             'B2' -> 'A' [label='2.000']
             'B' -> 'C' [label='1.000']
             'B' -> 'Z' [label='TT']
            }
            """,
        ["gml"] = """
            Creator 'yFiles'
            graph [ directed 1
              node [ id 0 label 'A&#38;B' Latitude 52.5 Longitude 13.4 graphics [ x 1 Line [ point [ ] ] ] ]
              node [ id 1 label 'Caf&#233;' ]
              edge [ source 0 target 1 LinkSpeedRaw 20000000.0 ]
              edge [ source 1 target 0 LinkSpeedRaw 3E+7 ]
            ]
            """,
        ["graphml"] = """
            <?xml version='1.0' encoding='UTF-8'?>
            <graphml xmlns='http://graphml.graphdrawing.org/xmlns'>
             <key id='g' for='node' attr.name='gateway'/>
             <key id='c' for='edge' attr.name='Mbps'><default>20</default></key>
             <graph edgedefault='undirected'>
              <node id='A'><data key='g'>True</data></node><node id='B'/><node id='Café'/>
              <edge source='A' target='B'/><edge source='B' target='Café' directed='true'><data key='c'>7</data></edge>
             </graph>
            </graphml>
            """,
        ["cnml"] = """
            <cnml><network><zone id='9'>
             <node id='1' title='Café' status='Working'><device id='11'><radio id='0' channel='5180'><interface>
              <link id='7' linked_node_id='2' link_type='wds' link_status='Working'/>
              <link id='6' linked_node_id='3' link_type='wds' link_status='Planned'/>
             </interface></radio></device></node>
             <node id='2'><device id='21'><radio id='0' channel='5000'><interface>
              <link id='7' linked_node_id='1' link_type='wds' link_status='Working'/></interface></radio>
              <interface><link id='8' linked_node_id='3' link_type='cable'/></interface></device></node>
             <node id='3'><device id='31'><service type='Proxy' status='Working'/></device></node>
             <node id='Z' status='Planned'/>
            </zone></network></cnml>
            """,
        ["planner"] = "Link Type,Status,Tx Site Name,Rx Site Name,Throughput (Gbps),Sectors,Channel\n" +
            "WIRELESS_BACKHAUL,PROPOSED,A,B,1.8,a0-->b0,0\nWIRELESS_ACCESS,EXISTING,A,C,0.9,a1-->c0,0\n" +
            "WIRELESS_BACKHAUL,CANDIDATE,B,C,1.8,,\n",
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
