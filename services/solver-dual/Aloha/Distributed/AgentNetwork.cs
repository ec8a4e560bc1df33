using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// Deals a problem out to one <see cref="Agent"/> a node, and lets a caller step them and read what they have chosen.
/// Between rounds the choices are only nearly feasible.
/// </summary>
internal sealed class AgentNetwork
{
    private const string Method = "options.method", Remedy = "use \"sca\"";

    private readonly AlohaProblem _problem;
    private readonly MessageChannels _channels;
    private readonly Agent[] _agents;
    private readonly Junction[] _junctions;
    private readonly OutgoingArc?[] _arcs;
    private readonly int[] _placeAtEntry;
    private readonly OutgoingLink?[] _links;

    /// <param name="isUp">Which links still carry packets. Default: all.</param>
    /// <exception cref="InvalidInputException">Some message would have to go further than two hops.</exception>
    public AgentNetwork(AlohaProblem problem, Func<int, bool>? isUp = null)
    {
        (_problem, _channels) = (problem, new(problem.Network));
        _agents = [.. problem.Network.Nodes.Select(_ => new Agent())];
        _junctions = [.. problem.Graph.Nodes.Select(_ => new Junction())];
        int[] hosts = [.. problem.Graph.Nodes.Select((_, junction) => HostOf(junction))];
        var open = problem.Graph.OpenArcs(isUp ?? (_ => true));
        _arcs = [.. problem.Graph.Arcs.Select((arc, index) => open[index] ? Lay(arc, hosts) : null)];
        foreach (var (junction, host) in _junctions.Zip(hosts).Where(hosted => !hosted.First.IsDeadEnd))
            _agents[host].Junctions.Add(junction);
        _placeAtEntry = new int[problem.Flows.Length];
        foreach (var (flow, entry) in problem.Graph.Entries.Index())
        {
            _placeAtEntry[flow] = _junctions[entry].Sources.Count;
            _junctions[entry].Sources.Add(problem.Objective.Utilities[flow]);
        }

        _links = new OutgoingLink?[problem.Network.Links.Length];
        LayLinks();
    }

    /// <summary>By node.</summary>
    public IReadOnlyList<Agent> Agents => _agents;

    public long Rounds { get; private set; }

    public long Messages => Rounds * _channels.MessagesPerRound;

    public void Advance()
    {
        foreach (var agent in _agents)
            agent.Decide();
        foreach (var agent in _agents)
            agent.Answer();
        Rounds++;
    }

    /// <summary>The probability with which a link of the network is tried.</summary>
    public double Access(int link) => _links[link]?.Access ?? 0;

    /// <summary>Mbit/s on an arc of the problem's graph.</summary>
    public double ArcRate(int arc) => _arcs[arc]?.Rate ?? 0;

    /// <summary>Mbit/s that a flow of the problem admits.</summary>
    public double FlowRate(int flow) => EntryOf(flow).RateOf(EntryOf(flow).Sources[_placeAtEntry[flow]]);

    /// <summary>Changes what a flow asks for, from the next round on.</summary>
    public void Revise(int flow, FlowUtility utility) => EntryOf(flow).Sources[_placeAtEntry[flow]] = utility;

    /// <summary>Sets a junction's <see cref="Junction.Reserve"/>.</summary>
    public void Reserve(int junction, FlowUtility? utility) => _junctions[junction].Reserve = utility;

    /// <summary>What Aloha would deliver if the agents kept their present choices.</summary>
    public Delivery Deliver() => Delivery.OfArcs(
        _problem,
        [.. Enumerable.Range(0, _links.Length).Select(Access)],
        [.. Enumerable.Range(0, _arcs.Length).Select(ArcRate)],
        [.. Enumerable.Range(0, _problem.Flows.Length).Select(FlowRate)]);

    private Junction EntryOf(int flow) => _junctions[_problem.Graph.Entries[flow]];

    /// <summary>A flow's choice among its sources falls to a node that can talk to them all.</summary>
    private int HostOf(int junction)
    {
        var graph = _problem.Graph;
        if (junction == CommodityGraph.Sink || graph.Nodes[junction] != CommodityGraph.None)
            return graph.Nodes[junction];
        int[] sources = [.. graph.Outgoing[junction].ToArray().Select(arc => graph.Nodes[graph.Arcs[arc].Head])];
        foreach (var node in sources.Concat(Enumerable.Range(0, _agents.Length)))
        {
            if (sources.All(source => _channels.Joins(node, source)))
                return node;
        }

        var flow = _problem.Network.Flows[_problem.Flows[Array.IndexOf(graph.Entries, junction)]];
        throw new InvalidInputException(
            Method,
            $"method \"distributed\" needs a node within two hops of all sources of flow \"{flow.Id}\"; " +
            $"give each source a flow of its own, or {Remedy}");
    }

    private OutgoingArc Lay(Arc arc, int[] hosts)
    {
        MessageEndpoint? toHead = null;
        if (arc.Head != CommodityGraph.Sink)
        {
            (toHead, var toTail) = _channels.Connect(hosts[arc.Tail], hosts[arc.Head]);
            _junctions[arc.Head].AddIncoming(toTail);
        }

        var laid = new OutgoingArc(
            arc.Link == CommodityGraph.None ? double.PositiveInfinity : _problem.Network.Links[arc.Link].Capacity,
            toHead);
        _junctions[arc.Tail].AddOutgoing(laid);
        return laid;
    }

    private void LayLinks()
    {
        var links = _problem.Network.Links;
        var arcsOf = IndexLists.Group(
            links.Length, _arcs.Length,
            arc => _arcs[arc] is null ? CommodityGraph.None : _problem.Graph.Arcs[arc].Link);
        int[] used = [.. Enumerable.Range(0, links.Length).Where(link => !arcsOf[link].IsEmpty)];
        var senders = used.Where(link => !links[link].Wired).Select(link => links[link].Source).ToHashSet();
        var introduced = new Dictionary<(int Blocker, int Target), int>();
        foreach (var index in used)
        {
            var link = links[index];
            MessageEndpoint? toReceiver = null;
            if (!link.Wired)
            {
                (toReceiver, var toSender) = _channels.Connect(link.Source, link.Target);
                var blockers = _problem.Blockers[index].ToArray().Where(senders.Contains);
                _agents[link.Target].Receiver.AddLink(toSender, [.. blockers.Select(node => Introduce(node, link))]);
            }

            var laid = new OutgoingLink(link.Capacity, toReceiver, [.. arcsOf[index].ToArray().Select(a => _arcs[a]!)]);
            _agents[link.Source].Links.Add(laid);
            _links[index] = laid;
        }

        int Introduce(int blocker, NetworkLink link)
        {
            if (!introduced.TryGetValue((blocker, link.Target), out var number))
                introduced[(blocker, link.Target)] = number = ConnectBlocker(blocker, link);
            return number;
        }
    }

    /// <summary>
    /// A blocker that heard no price might send in every slot and starve the link, so none is left out.
    /// </summary>
    private int ConnectBlocker(int blocker, NetworkLink link)
    {
        if (!_channels.Joins(blocker, link.Target))
        {
            throw new InvalidInputException(
                Method,
                $"node \"{_problem.Network.Nodes[blocker].Id}\" blocks link \"{link.Id}\" from more than two hops " +
                $"beyond its target, further than the messages of method \"distributed\" go; {Remedy}");
        }

        var (toReceiver, toBlocker) = _channels.Connect(blocker, link.Target);
        _agents[blocker].Disturbed.Add(toReceiver);
        return _agents[link.Target].Receiver.AddBlocker(toBlocker);
    }
}
