using Mesh.Formats;
using Mesh.Model;
using static Mesh.UnitTests.Formats.SampleFiles;

namespace Mesh.UnitTests.Formats;

/// <summary>Imports keep the addresses, devices and next hops that a file has.</summary>
public sealed class AddressImportTests
{
    [Fact]
    public void Tables_give_addresses_and_each_direction_its_device_and_next_hop()
    {
        var result = Import(
            "from,to,device,next hop,reverse device\nA,B,wlan0,fe80::b,wlan1\nB,C,eth0,,\nC,B,eth1,10.0.2.9,\n",
            new() { NodesTable = Bytes("id,addresses\nA,10.0.1.1/24 fd00:1::1/64\nB,10.0.2.1\nC,\n") });

        Assert.Equal(["10.0.1.1/24 fd00:1::1/64", "10.0.2.1", ""], Addresses(result));
        Assert.Equal(["A>B wlan0 fe80::b", "B>A wlan1", "B>C eth0", "C>B eth1 10.0.2.9"], Exits(result));
    }

    [Fact]
    public void Columns_that_hold_something_else_get_warnings_and_stop_no_import()
    {
        var result = Import(
            "from,device,to,device,next hop\nA,Nano Station,B,Lite Beam,the mill\n",
            new() { NodesTable = Bytes("id,ip,ip address\nA,dhcp,\nB,,\n") });

        Assert.Equal(["", ""], Addresses(result));
        Assert.Equal(["A>B", "B>A"], Exits(result));
        Assert.All(
            ["the device of 1 link", "the next hop of 1 link", "an address of 1 node", "column (\"device\")"],
            text => Assert.Contains(result.Warnings, warning => warning.Contains(text)));
    }

    [Fact]
    public void A_netjson_link_arrives_at_the_address_by_which_it_names_its_end()
    {
        var result = Import("""
            {'type': 'NetworkGraph', 'metric': 'ETX',
             'nodes': [{'id': '10.0.0.1'}, {'id': '10.0.0.2', 'local_addresses': ['10.1.0.2', '02:00:00:00:00:02']}],
             'links': [{'source': '10.0.0.1', 'target': '10.1.0.2', 'cost': 1}]}
            """);

        Assert.Equal(["10.0.0.1", "10.0.0.2 10.1.0.2"], Addresses(result));
        Assert.Equal(["10.0.0.1>10.0.0.2  10.1.0.2", "10.0.0.2>10.0.0.1"], Exits(result));
    }

    [Fact]
    public void Olsr_gives_announced_networks_and_the_devices_of_the_router_that_was_asked()
    {
        var json = Import("""
            {'links': [{'localIP': '10.0.0.1', 'remoteIP': '10.0.0.2', 'olsrInterface': 'wlan0'}],
             'topology': [{'lastHopIP': '10.0.0.1', 'destinationIP': '10.0.0.2', 'tcEdgeCost': 1}],
             'hna': [{'destination': '10.5.0.0', 'genmask': 24, 'gateway': '10.0.0.2'},
              {'destination': '0.0.0.0', 'genmask': 0, 'gateway': '10.0.0.1'}]}
            """);
        var text = Import("Table: Topology\n10.0.0.2\t10.0.0.1\t1\t1\t1\n\nTable: HNA\n10.5.0.0/24\t10.0.0.2\n");

        Assert.Equal(["10.0.0.1", "10.0.0.2 10.5.0.0/24"], Addresses(json));
        Assert.Equal(["10.0.0.1", "10.0.0.2 10.5.0.0/24"], Addresses(text));
        Assert.Equal(["10.0.0.1>10.0.0.2 wlan0", "10.0.0.2>10.0.0.1"], Exits(json));
    }

    [Fact]
    public void Meshviewer_gives_addresses_and_an_id_that_is_only_a_number_gives_none()
    {
        var result = Import("""
            {'nodes': [{'node_id': '7'}, {'node_id': 'B', 'addresses': ['2001:db8::b', 'fe80::b']}],
             'links': [{'source': '7', 'target': 'B', 'type': 'wifi', 'source_tq': 1, 'target_tq': 1}]}
            """);

        Assert.Equal(["", "2001:db8::b fe80::b"], Addresses(result));
    }

    private static IEnumerable<string> Addresses(ImportResult result) =>
        result.Scenario.Nodes.Select(node => string.Join(' ', node.Addresses));

    private static IEnumerable<string> Exits(ImportResult result) => result.Scenario.Links
        .Select(link => $"{link.IdOrDefault()} {link.Device} {link.NextHop}".TrimEnd()).Order(StringComparer.Ordinal);
}
