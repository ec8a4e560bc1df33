using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Handovers;

/// <summary>The nodes of a network, which hold a plan and carry out one action at a time.</summary>
internal sealed class Installed
{
    private readonly Network _network;
    private readonly Plan _now;
    private readonly HashSet<string> _shared = [];
    private readonly Dictionary<(string Node, string Flow, int Path, string To), string> _hops = [];
    private readonly Dictionary<(string Node, string Flow, int Path), (string To, double Mbps)> _rates = [];
    private readonly Dictionary<string, LinkPlan> _links;

    /// <param name="was">The network that the old plan was made for: the nodes know what is gone since.</param>
    public Installed(Network was, Plan before, Network network, Plan now)
    {
        (_network, _now) = (network, now);
        _links = before.Links.ToDictionary(link => link.Id);
        if (now.Problem == Problem.Wifi)
            _shared = [.. was.Nodes.Select(node => node.Id).Except(Forked(was, before)).Except(Forked(network, now))];
        foreach (var flow in before.Flows)
        {
            foreach (var (number, path) in flow.Paths.Index())
            {
                var to = Ends(was, path.Links[^1]).To;
                _rates[(Ends(was, path.Links[0]).From, flow.Id, number)] = (to, path.RateMbps);
                foreach (var link in path.Links)
                    _hops[Key(Ends(was, link).From, flow.Id, number, to)] = link;
            }
        }
    }

    /// <summary>Whether a link that is gone has yet to be silenced.</summary>
    public bool SendsInVain => _links.Values.Any(link => !_network.LinkPositions.ContainsKey(link.Id)
        && (link.Windows.Count > 0 || link.AccessProbability > 0));

    public IEnumerable<Action> ActionsOf(HandoverStage stage) =>
    [
        .. stage.Rates.Select(action => (Action)(() => Limit(action))),
        .. stage.NextHops.Select(action => (Action)(() => Switch(action))),
        .. stage.Airtime.Select(action => (Action)(() => _links[action.Link] = new()
        {
            Id = action.Link,
            Windows = { action.Windows },
            AccessProbability = action.AccessProbability,
            Channel = action.Channel,
        })),
    ];

    public void AssertNoLoop()
    {
        foreach (var (node, flow, path, to) in _hops.Keys)
            Follow(node, flow, path, to);
    }

    /// <summary>The paths that packets take at this moment, with the airtime that links have.</summary>
    public (Plan Plan, bool LosesTraffic) AsPlan()
    {
        var plan = new Plan { Problem = _now.Problem, Options = _now.Options };
        plan.Links.Add(_links.Values.Where(link => _network.LinkPositions.ContainsKey(link.Id))
            .Select(link => new LinkPlan(link) { LoadMbps = 0 }));
        var flows = _network.Flows.ToDictionary(flow => flow.Id, flow => new FlowPlan { Id = flow.Id });
        var loses = false;
        foreach (var ((node, flow, path), (to, mbps)) in _rates.Where(rate => rate.Value.Mbps > 0))
        {
            // A flow that has ended loads its links until it is stopped, so it is listed as part of another.
            var entry = flows.GetValueOrDefault(flow) ?? flows.Values.First();
            if (Follow(node, flow, path, to) is { } links)
                entry.Paths.Add(new FlowPath { Links = { links }, RateMbps = mbps });
            else
                loses = true;
        }

        plan.Flows.Add(flows.Values);
        return (plan, loses);
    }

    private static (string From, string To) Ends(Network network, string id)
    {
        var link = network.Links[network.LinkPositions[id]];
        return (network.Nodes[link.Source].Id, network.Nodes[link.Target].Id);
    }

    private IEnumerable<string> Forked(Network network, Plan plan) =>
        from path in plan.Flows.SelectMany(flow => flow.Paths)
        from link in path.Links.Where(_network.LinkPositions.ContainsKey)
        group link by (Ends(network, link).From, Ends(network, path.Links[^1]).To) into onward
        where onward.Distinct().Count() > 1
        select onward.Key.To;

    private (string, string, int, string) Key(string node, string flow, int path, string to) =>
        _shared.Contains(to) ? (node, "", 0, to) : (node, flow, path, "");

    private void Limit(RateAction action)
    {
        var node = action.Node.Length > 0 ? action.Node
            : _rates.Keys.Single(key => key.Flow == action.Flow && key.Path == action.Path).Node;
        _rates[(node, action.Flow, action.Path)] = (action.Destination, action.RateMbps);
    }

    private void Switch(NextHopAction action)
    {
        var key = (action.Node, action.Flow, action.Path, action.Flow.Length > 0 ? "" : action.Destination);
        if (action.Link.Length > 0)
            _hops[key] = action.Link;
        else
            Assert.True(_hops.Remove(key), $"nothing to remove: {action}");
    }

    /// <returns>Null at a dead end.</returns>
    private List<string>? Follow(string node, string flow, int path, string to)
    {
        List<string> links = [];
        for (; node != to; node = Ends(_network, links[^1]).To)
        {
            var link = _hops.GetValueOrDefault(Key(node, flow, path, to), "");
            if (!_network.LinkPositions.ContainsKey(link))
                return null;
            Assert.DoesNotContain(link, links);
            links.Add(link);
        }

        return links;
    }
}
