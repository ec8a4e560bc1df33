using System.Collections.Immutable;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The candidates of a question. Their order depends on the request alone, so shares agree on it.</summary>
internal sealed class Proposals(Inquiry inquiry, Baseline baseline)
{
    private readonly Network _network = baseline.Network;

    /// <summary>Where every flow has a route already, an addition connects none.</summary>
    private readonly Func<(int, int)>? _ofAddition =
        baseline.Network.Flows.All(flow => flow.Routable) ? () => (0, 0) : null;

    /// <summary>On what was left out.</summary>
    public List<string> Warnings { get; } = [];

    private IEnumerable<int> Nodes => Enumerable.Range(0, _network.Nodes.Length);

    /// <summary>For each node, the airtime that one Mbit/s takes on its way there, by the baseline's paths.</summary>
    private double[] Depths => field ??= FindDepths();

    public IEnumerable<Proposal> All() => inquiry.Question switch
    {
        Question.Gateway => Nodes.Where(node => !ServesAll(node)).Select(Uplink),
        Question.Failure =>
            Nodes.Where(node => LinksAt(node).Length > 0).Select(NodeFailure).Concat(Spans().Select(LinkFailure)),
        _ => inquiry.Candidates.Count > 0 ? inquiry.Candidates.Select(Given) : Upgrades(),
    };

    private IEnumerable<Proposal> Upgrades()
    {
        int[][] onAir = [.. Spans().Where(span => !_network.Links[span[0]].Wired)];
        var withRadios = Nodes.Where(node =>
            _network.Nodes[node].Radios < _network.Channels && LinksAt(node).Any(link => !_network.Links[link].Wired));
        return
        [
            .. onAir.Select(FasterLink), .. onAir.Select(Cable), .. withRadios.Select(ExtraRadio),
            .. inquiry.ReachMeters is { } meters ? NewLinksWithin(meters) : [],
        ];
    }

    private Proposal Uplink(int node) => Addition(
        CandidateKind.Uplink, node, span: null, Depths[node] * LoadAt(node),
        new()
        {
            Id = $"uplink:{Id(node)}",
            Uplinks = { new Uplink { Node = Id(node), CapacityMbps = inquiry.UplinkMbps } },
        });

    private Proposal FasterLink(int[] span) => Addition(
        CandidateKind.FasterLink, node: null, span, Airtime(span) / 2,
        new()
        {
            Id = $"faster:{_network.Links[span[0]].Id}",
            Changes = { span.Select(link => Doubled(_network.Links[link])) },
        });

    private static Change Doubled(NetworkLink link) => new()
    {
        SetCapacity = new()
        {
            Link = link.Id,
            CapacityMbps = 2 * link.Capacity,
            ChannelCapacitiesMbps = { link.ChannelCapacities.Select(capacity => 2 * capacity) },
        },
    };

    private Proposal Cable(int[] span)
    {
        var (id, one, other) = (_network.Links[span[0]].Id, _network.Graph.Tail[span[0]], _network.Graph.Head[span[0]]);
        return Addition(CandidateKind.Cable, node: null, span, Airtime(span), new()
        {
            Id = $"cable:{id}",
            Changes = { Wire(one, other, $"cable:{id}"), Wire(other, one, $"cable-back:{id}") },
        });

        Change Wire(int source, int target, string name) => new()
        {
            AddLink = new()
            {
                Id = ChangingScenario.Unused(name, _network.LinkPositions.ContainsKey),
                Source = Id(source),
                Target = Id(target),
                Wired = true,
                CapacityMbps = inquiry.CableMbps,
            },
        };
    }

    private Proposal ExtraRadio(int node) => Addition(
        CandidateKind.ExtraRadio, node, span: null, Airtime(LinksAt(node)),
        new() { Id = $"radio:{Id(node)}", ExtraRadios = { Id(node) } });

    private IEnumerable<Proposal> NewLinksWithin(double meters)
    {
        var links = new NewLinks(_network, inquiry);
        if (Nodes.Where(node => _network.Nodes[node].Place is null).Select(Id).ToList() is [_, ..] unplaced)
            Warnings.Add($"No new link was tried at {Wording.Some("node", unplaced)}: that takes a place.");
        return links.Within(meters).Select(link =>
        {
            var (near, far) = Depths[link.One] < Depths[link.Other] ? (link.One, link.Other) : (link.Other, link.One);
            var saving = (Depths[far] - Depths[near] - 1 / link.Mbps) * LoadAt(far) / 2;
            var proposal = Addition(CandidateKind.NewLink, node: null, span: null, saving, links.Candidate(link));
            proposal.Label.Link = proposal.Label.Candidate.Changes[near == link.One ? 0 : 1].AddLink.Id;
            return proposal;
        });
    }

    private Proposal NodeFailure(int node) => Failure(
        CandidateKind.NodeFailure, new(LinksAt(node), node),
        new() { Id = $"node:{Id(node)}", Changes = { new Change { NodeDown = Id(node) } } });

    private Proposal LinkFailure(int[] span) => Failure(CandidateKind.LinkFailure, new(span), new()
    {
        Id = $"link:{_network.Links[span[0]].Id}",
        Changes = { span.Select(link => new Change { LinkDown = _network.Links[link].Id }) },
    });

    private static Proposal Given(Candidate candidate)
    {
        var first = candidate.Changes.FirstOrDefault() ?? new();
        string?[] nodes =
        [
            candidate.Uplinks.FirstOrDefault()?.Node, candidate.ExtraRadios.FirstOrDefault(), first.AddNode?.Id,
            first.NodeDown,
        ];
        string?[] links = [first.AddLink?.IdOrDefault(), first.SetCapacity?.Link, first.LinkDown, first.RemoveLink];
        var label =
            new Finding { Kind = CandidateKind.Given, Candidate = candidate, Node = Any(nodes), Link = Any(links) };
        return new(label, Promise: 0);

        static string Any(string?[] ids) => Array.Find(ids, id => id?.Length > 0) ?? "";
    }

    private Proposal Addition(CandidateKind kind, int? node, int[]? span, double promise, Candidate candidate) =>
        new(Label(kind, node, span, candidate), promise) { CountFlows = _ofAddition };

    private Proposal Failure(CandidateKind kind, Outage outage, Candidate candidate)
    {
        var load = outage.Links.Sum(link => baseline.Loads[link]);
        return new(Label(kind, outage.Node, outage.Node is null ? outage.Links : null, candidate), load)
        {
            CountFlows = () => (new FlowCuts(baseline, outage).Count, 0),
            Outage = outage,
            Hope = load == 0 && new FlowCuts(baseline, outage).Count == 0 ? 0 : double.PositiveInfinity,
        };
    }

    private Finding Label(CandidateKind kind, int? node, int[]? span, Candidate candidate) => new()
    {
        Kind = kind,
        Node = node is { } own ? Id(own) : "",
        Link = span is null ? "" : _network.Links[span.MaxBy(link => baseline.Loads[link])].Id,
        Candidate = candidate,
    };

    /// <summary>Each usable link with its way back, if it has one. Parallel links pair off by their kind.</summary>
    private IEnumerable<int[]> Spans() =>
        from link in _network.Links.Index()
        let own = link.Item
        where own.Usable
        group link.Index by (Math.Min(own.Source, own.Target), Math.Max(own.Source, own.Target), own.Wired) into between
        let ways = between.OrderBy(way => _network.Links[way].PinnedChannel).GroupBy(way => _network.Graph.Tail[way])
        from span in ways.SelectMany(way => way.Index()).GroupBy(way => way.Index, way => way.Item)
        select span.Order().ToArray();

    private bool ServesAll(int node) => _network.Nodes[node].Gateway && _network.Flows.All(flow =>
        flow.Sources.BinarySearch(node) >= 0 || flow.Destinations.BinarySearch(node) >= 0);

    private double[] FindDepths()
    {
        var depths = new double[_network.Nodes.Length];
        foreach (var path in baseline.Paths.SelectMany(paths => paths))
        {
            var isUpload = _network.Nodes[_network[path.Links[^1]].Target].Gateway;
            double airtime = 0;
            foreach (var link in (isUpload ? path.Links.Reverse() : path.Links).Select(link => _network[link]))
                depths[isUpload ? link.Source : link.Target] = airtime += link.Wired ? 0 : 1 / link.Capacity;
        }

        return depths;
    }

    private double Airtime(int[] links) => links.Where(link => baseline.Loads[link] > 0 && !_network.Links[link].Wired)
        .Sum(link => baseline.Loads[link] / _network.Links[link].Capacity);

    private double LoadAt(int node) => LinksAt(node).Sum(link => baseline.Loads[link]);

    private int[] LinksAt(int node) => [.. _network.Outgoing[node], .. _network.Incoming[node]];

    private string Id(int node) => _network.Nodes[node].Id;
}
