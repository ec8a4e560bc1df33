using System.Net;
using System.Net.Sockets;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>The scenario's addresses, devices and next hops, checked. No two nodes' networks overlap here.</summary>
internal sealed class AddressBook
{
    private readonly NodeAddress[][] _addresses;
    private readonly IPNetwork[][] _networks;
    private readonly Dictionary<string, IPAddress> _nextHops = [];

    /// <exception cref="InvalidInputException">An address, a device or a next hop is malformed.</exception>
    public AddressBook(ResolvedPlan plan)
    {
        var faults = new Faults();
        _addresses = [.. plan.Scenario.Nodes.Select((node, index) =>
            Parse(node.Addresses, faults.In("nodes", index, node.Id)))];
        foreach (var (index, link) in plan.Scenario.Links.Index())
        {
            var scope = faults.In("links", index, link.IdOrDefault());
            if (link.Device.Length > 0 && !DeviceName.IsValid(link.Device))
                scope.Add("device", $"must be {DeviceName.Rule}");
            if (NodeAddress.ParseHost(link.NextHop) is { } hop)
                _nextHops[link.IdOrDefault()] = hop;
            else if (link.NextHop.Length > 0)
                scope.Add("nextHop", $"must be a unicast address with no prefix, not \"{link.NextHop}\"");
        }

        faults.ThrowIfAny();
        _networks = Separate(plan);
    }

    /// <summary>Where traffic for the node goes.</summary>
    public IEnumerable<IPNetwork> Networks(int node, AddressFamily family) =>
        _networks[node].Where(network => network.BaseAddress.AddressFamily == family);

    /// <summary>The networks of all nodes.</summary>
    public IEnumerable<IPNetwork> Networks(AddressFamily family) =>
        Enumerable.Range(0, _networks.Length).SelectMany(node => Networks(node, family));

    /// <summary>Linux can hand IPv4 packets to an IPv6 neighbour, but not the other way round.</summary>
    public IPAddress? NextHop(NetworkLink link, AddressFamily family)
    {
        var known = _addresses[link.Target].Where(address => address.IsHost).Select(address => address.Address)
            .Prepend(_nextHops.GetValueOrDefault(link.Id)).OfType<IPAddress>().ToList();
        return known.Find(address => address.AddressFamily == family)
            ?? (family == AddressFamily.InterNetwork ? known.FirstOrDefault() : null);
    }

    private static NodeAddress[] Parse(IEnumerable<string> texts, Faults.Scope scope)
    {
        List<NodeAddress> addresses = [];
        foreach (var text in texts)
        {
            if (NodeAddress.Parse(text) is { } address)
                addresses.Add(address);
            else
                scope.Add("addresses", $"\"{text}\" is no unicast address such as 10.0.3.1/24 or fd00:3::1/64");
        }

        return [.. addresses];
    }

    /// <summary>
    /// Routers often have their addresses in one subnet. A route to all of it would draw the others' traffic too.
    /// </summary>
    private IPNetwork[][] Separate(ResolvedPlan plan)
    {
        var routable = _addresses.SelectMany((own, node) => own
            .Where(entry => !entry.Address.IsIPv6LinkLocal).Select(entry => (Node: node, Entry: entry))).ToList();
        var lengths = routable.Select(one => (one.Entry.Family, one.Entry.PrefixLength))
            .Union(routable.Select(one => (one.Entry.Family, one.Entry.Host.PrefixLength))).ToList();
        var shared = (
            from one in routable
            from length in lengths
            where length.Family == one.Entry.Family
            group one.Node by new IPNetwork(one.Entry.Address, length.PrefixLength) into nodes
            where nodes.Distinct().Skip(1).Any()
            select nodes.Key).ToHashSet();

        Warn(
            entry => shared.Contains(entry.Network) && !shared.Contains(entry.Host),
            nodes => $"A prefix of {nodes} holds another node's address, so that prefix is not routed.");
        Warn(entry => shared.Contains(entry.Host), nodes => $"Left out an address that {nodes} have in common.");
        var kept = routable.Where(one => one.Entry.IsHost || !shared.Contains(one.Entry.Network)).ToLookup(
            one => one.Node, one => shared.Contains(one.Entry.Network) ? one.Entry.Host : one.Entry.Network);
        return [.. _addresses.Select((_, node) => kept[node].Where(own => !shared.Contains(own)).Distinct().ToArray())];

        void Warn(Func<NodeAddress, bool> isMeant, Func<string, string> warning)
        {
            var ids = routable.Where(one => isMeant(one.Entry)).Select(one => plan.Id(one.Node)).Distinct().ToList();
            if (ids.Count > 0)
                plan.Warnings.Add(warning(Wording.Some("node", ids)));
        }
    }
}
