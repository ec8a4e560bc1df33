using Mesh.Optimization;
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
    private readonly double[] _costs, _fractions;
    private readonly int[] _nextHops;
    private readonly ShortestPaths _search;

    public MarginalCosts(LiveNetwork live, Lanes lanes, int lane)
    {
        var (nodes, links) = (live.Network.Nodes.Length, live.Network.Links.Length);
        live.Memory.Reserve(60L * nodes + 8L * links);
        (_live, _lanes, _lane, _fractions) = (live, lanes, lane, new double[links]);
        (_costs, _nextHops, _search) = (new double[nodes], new int[nodes], new(nodes));
    }

    /// <summary>Infinite where no route leads on.</summary>
    public double From(int node) => _costs[node];

    /// <summary><see cref="NoLink"/> at a destination, and where no route leads on.</summary>
    public int NextHop(int node) => _nextHops[node];

    /// <summary>Visits the nodes nearest first, so that each finds the costs of its open neighbours ready.</summary>
    public void Update(double[] linkCosts)
    {
        Array.Fill(_costs, double.PositiveInfinity);
        Array.Fill(_nextHops, NoLink);
        _search.Grow(
            _live.Network.Graph.Reversed(), [.. _lanes.Ends(_lane)],
            link => IsUsable(link) ? linkCosts[link] + HopCost : double.PositiveInfinity);
        foreach (var node in _search.Settled)
            _costs[node] = _search.HopsTo(node) == 0 ? 0 : Route(node, linkCosts);
    }

    /// <summary>Picks a node's next hop, shifts its fractions towards it, and gives their mean cost.</summary>
    private double Route(int node, double[] linkCosts)
    {
        var (least, sum, shares) = (double.PositiveInfinity, 0.0, 0.0);
        foreach (var link in _live.Network.Outgoing[node])
        {
            var target = _live.Network.Links[link].Target;
            if (double.IsInfinity(_costs[target]) || !IsUsable(link))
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
