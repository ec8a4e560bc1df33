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
        _lengths = [.. measured.Select(link => link.Meters)];
        _capacities = [.. measured.Select(link => link.Capacity)];
    }

    private SpatialIndex Index => field ??= new(_network.Nodes);

    /// <summary>Between the nodes that have a place, and no link either way.</summary>
    /// <exception cref="InvalidInputException">They are more than a network may have links.</exception>
    public IEnumerable<NewLink> Within(double meters)
    {
        var pairs = from one in Enumerable.Range(0, _network.Nodes.Length)
                    from other in Near(one, meters).Except(Neighbours(one))
                    where one < other
                    select Between(one, other);
        foreach (var (count, link) in pairs.Index())
        {
            Limits.Enforce(count + 1, _network.Limits.MaxLinks, "reachMeters", "new links", nameof(Limits.MaxLinks));
            yield return link;
        }
    }

    /// <summary>From a node to those within reach and, where a place is lacking, to those two hops away.</summary>
    public IEnumerable<NewLink> From(int one) => Near(one, _inquiry.ReachMeters ?? _lengths.LastOrDefault())
        .Concat(Neighbours(one).Distinct().SelectMany(Neighbours).Where(other => Meters(one, other) is null))
        .Except(Neighbours(one).Append(one))
        .Select(other => Between(Math.Min(one, other), Math.Max(one, other)));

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

    private List<int> Near(int node, double meters)
    {
        List<int> near = [];
        if (_network.Nodes[node].Place is { } place)
            Index.FindWithin(place, meters, near);
        return near;
    }

    private NewLink Between(int one, int other) =>
        new(one, other, Meters(one, other), _inquiry.NewLinkMbps ?? CapacityAt(Meters(one, other)));

    /// <summary>That of the link whose length is nearest.</summary>
    private double CapacityAt(double? length)
    {
        if (length is not { } meters || _lengths.Length == 0)
            return _median;
        var found = Array.BinarySearch(_lengths, meters);
        var longer = Math.Min(found < 0 ? ~found : found, _lengths.Length - 1);
        var shorter = Math.Max(0, longer - 1);
        return _capacities[meters - _lengths[shorter] < _lengths[longer] - meters ? shorter : longer];
    }

    private double? Meters(int one, int other) =>
        (_network.Nodes[one].Place, _network.Nodes[other].Place) is ({ } from, { } to) ? from.DistanceTo(to) : null;

    private IEnumerable<int> Neighbours(int node) =>
        _network.Outgoing[node].ToArray().Select(link => _network.Graph.Head[link])
            .Concat(_network.Incoming[node].ToArray().Select(link => _network.Graph.Tail[link]));
}
