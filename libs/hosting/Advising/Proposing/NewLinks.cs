using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>A radio link that could be put up between two nodes, both ways.</summary>
/// <param name="Meters">Null if either has no place.</param>
internal sealed record NewLink(int One, int Other, double? Meters, double Mbps);

/// <summary>Where a network could have more radio links, and how fast they would be.</summary>
internal sealed class NewLinks
{
    private readonly Network _network;
    private readonly Inquiry _inquiry;
    private readonly double _median;

    /// <summary>The radio links whose length is known, shortest first.</summary>
    private readonly double[] _lengths, _capacities;

    public NewLinks(Network network, Inquiry inquiry)
    {
        (_network, _inquiry) = (network, inquiry);
        var usable = network.Links.Where(link => link.Usable).ToLookup(link => link.Wired);
        double[] typical = [.. usable[!usable.Contains(false)].Select(link => link.Capacity).Order()];
        _median = typical[(typical.Length - 1) / 2];
        var measured = (from link in usable[false]
                        let meters = Meters(link.Source, link.Target)
                        where meters is not null
                        orderby meters, link.Capacity
                        select (Meters: meters.Value, link.Capacity)).ToList();
        (_lengths, _capacities) = ([.. measured.Select(link => link.Meters)], [.. measured.Select(link => link.Capacity)]);
    }

    private NewLink[] InReach => field ??=
        (_inquiry.ReachMeters ?? _lengths.Cast<double?>().LastOrDefault()) is { } meters ? [.. Within(meters)] : [];

    /// <summary>Between the nodes that have a place, and no link either way.</summary>
    /// <exception cref="InvalidInputException">They are more than a network may have links.</exception>
    public IEnumerable<NewLink> Within(double meters)
    {
        var (index, near, count) = (new SpatialIndex(_network.Nodes), new List<int>(), 0);
        foreach (var (one, node) in _network.Nodes.Index().Where(node => node.Item.Place is not null))
        {
            index.FindWithin(node.Place!.Value, meters, near);
            var neighbours = Neighbours(one).ToHashSet();
            foreach (var other in near.Where(other => other > one && !neighbours.Contains(other)))
            {
                if (_inquiry.ReachMeters is not null)
                    Limits.Enforce(++count, _network.Limits.MaxLinks, "reachMeters", "new links", nameof(Limits.MaxLinks));
                yield return Between(one, other);
            }
        }
    }

    /// <summary>Those within reach, and where a place is lacking those that go round an outage in one hop.</summary>
    public IEnumerable<NewLink> Around(Outage outage)
    {
        int[] relays = outage.Node is { } node ? [node] : [_network.Graph.Tail[outage.Links[0]], _network.Graph.Head[outage.Links[0]]];
        return InReach.Concat(
            from relay in relays
            let around = Neighbours(relay).Distinct().ToArray()
            from one in around
            let linked = Neighbours(one).ToHashSet()
            from other in around
            where one < other && Meters(one, other) is null && !linked.Contains(other)
            select Between(one, other)).Where(link => link.One != outage.Node && link.Other != outage.Node);
    }

    public Candidate Candidate(NewLink link)
    {
        Change[] ways = [Way(link.One, link.Other), Way(link.Other, link.One)];
        return new() { Id = $"new:{ways[0].AddLink.Id}", Changes = { ways } };

        Change Way(int from, int to)
        {
            var (source, target) = (_network.Nodes[from].Id, _network.Nodes[to].Id);
            var id = ChangingScenario.Unused(LinkIds.Between(source, target), _network.LinkPositions.ContainsKey);
            return new() { AddLink = new() { Id = id, Source = source, Target = target, CapacityMbps = link.Mbps } };
        }
    }

    private NewLink Between(int one, int other)
    {
        var meters = Meters(one, other);
        return new(one, other, meters, _inquiry.NewLinkMbps ?? (meters is { } known && _lengths.Length > 0 ? Like(known) : _median));
    }

    /// <summary>The capacity of the link whose length is nearest.</summary>
    private double Like(double meters)
    {
        var found = Array.BinarySearch(_lengths, meters);
        var longer = Math.Min(found < 0 ? ~found : found, _lengths.Length - 1);
        return _capacities[longer > 0 && meters - _lengths[longer - 1] < _lengths[longer] - meters ? longer - 1 : longer];
    }

    private double? Meters(int one, int other) =>
        (_network.Nodes[one].Place, _network.Nodes[other].Place) is ({ } from, { } to) ? from.DistanceTo(to) : null;

    private IEnumerable<int> Neighbours(int node) =>
        _network.Outgoing[node].ToArray().Select(link => _network.Graph.Head[link])
            .Concat(_network.Incoming[node].ToArray().Select(link => _network.Graph.Tail[link]));
}
