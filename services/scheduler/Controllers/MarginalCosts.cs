using Mesh.Simulation;

namespace Mesh.Scheduler.Controllers;

/// <summary>
/// Equations (26) and (27) for one lane: each node's marginal cost to the destination, and its best next hop. A node
/// blocks every neighbour that is no nearer than itself by the cheapest path, so routes have no loop and no dead end.
/// </summary>
internal sealed class MarginalCosts
{
    public const int NoLink = -1;

    /// <summary>Among idle links, the path of fewest hops is the cheapest.</summary>
    private const double HopCost = 1e-3;

    /// <summary>How far the routing fractions move towards the best hop in one update.</summary>
    private const double Shift = 0.1;

    private readonly LiveNetwork _live;
    private readonly Lanes _lanes;
    private readonly int _lane;
    private readonly double[] _distances, _costs, _fractions;
    private readonly int[] _nextHops;
    private readonly bool[] _settled;
    private readonly PriorityQueue<int, double> _frontier = new();

    public MarginalCosts(LiveNetwork live, Lanes lanes, int lane)
    {
        var (nodes, links) = (live.Network.Nodes.Length, live.Network.Links.Length);
        live.Memory.Reserve(40L * nodes + 8L * links);
        (_live, _lanes, _lane, _fractions) = (live, lanes, lane, new double[links]);
        (_distances, _costs) = (new double[nodes], new double[nodes]);
        (_nextHops, _settled) = (new int[nodes], new bool[nodes]);
    }

    /// <summary>Infinite where no route leads on.</summary>
    public double From(int node) => _costs[node];

    /// <summary><see cref="NoLink"/> at a destination, and where no route leads on.</summary>
    public int NextHop(int node) => _nextHops[node];

    /// <summary>Visits the nodes nearest first, so that each finds the costs of its open neighbours ready.</summary>
    public void Update(double[] linkCosts)
    {
        Array.Fill(_distances, double.PositiveInfinity);
        Array.Fill(_costs, double.PositiveInfinity);
        Array.Fill(_nextHops, NoLink);
        Array.Clear(_settled);
        foreach (var end in _lanes.Ends(_lane))
            _frontier.Enqueue(end, _distances[end] = 0);
        while (_frontier.TryDequeue(out var node, out var distance))
        {
            if (_settled[node])
                continue;
            _costs[node] = distance == 0 ? 0 : Route(node, linkCosts);
            _settled[node] = true;
            foreach (var link in _live.Network.Incoming[node])
            {
                var (source, through) = (_live.Network.Links[link].Source, distance + linkCosts[link] + HopCost);
                if (through < _distances[source] && IsUsable(link))
                    _frontier.Enqueue(source, _distances[source] = through);
            }
        }
    }

    /// <summary>Picks a node's next hop, shifts its fractions towards it, and gives their mean cost.</summary>
    private double Route(int node, double[] linkCosts)
    {
        var (least, sum, shares) = (double.PositiveInfinity, 0.0, 0.0);
        foreach (var link in _live.Network.Outgoing[node])
        {
            var target = _live.Network.Links[link].Target;
            if (!_settled[target] || !IsUsable(link))
            {
                _fractions[link] = 0;
                continue;
            }

            var cost = linkCosts[link] + HopCost + _costs[target];
            if (cost < least)
                (least, _nextHops[node]) = (cost, link);
            (sum, shares) = (sum + _fractions[link] * cost, shares + _fractions[link]);
        }

        // The best hop also takes over the fractions of those now blocked.
        var gain = 1 - (1 - Shift) * shares;
        foreach (var link in _live.Network.Outgoing[node])
            _fractions[link] = (1 - Shift) * _fractions[link] + (link == _nextHops[node] ? gain : 0);
        return (1 - Shift) * sum + gain * least;
    }

    private bool IsUsable(int link) => _live.IsUp(link) && _lanes.MayUse(_lane, _live.Network.Links[link]);
}
