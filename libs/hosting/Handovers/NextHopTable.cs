using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// The old and new next hops of one path of a flow, or of all flows to one destination. A node switches only after all
/// nodes beyond it on its new way, so a packet follows old hops and then new ones, and never old ones again.
/// </summary>
/// <param name="flow">Empty for all flows to the destination.</param>
internal sealed class NextHopTable(Network network, string flow, int path, string destination)
{
    /// <summary>Stands for a link that is no longer in the network, or a hop that cannot be relied on.</summary>
    public const int Gone = -1;

    // By node, the link that it sends on.
    private readonly Dictionary<int, int> _before = [], _now = [];

    public string Destination => destination;

    public void AddOld(int node, int link)
    {
        if (_before.GetValueOrDefault(node, Gone) == Gone)
            _before[node] = link;
    }

    public void AddNew(int[] links)
    {
        foreach (var link in links)
            _now[network.Graph.Tail[link]] = link;
    }

    /// <summary>Every link that traffic on an old path can come to use while the nodes switch.</summary>
    public HashSet<int> LinksOpenTo(int[] oldPath)
    {
        HashSet<int> links = [];
        foreach (var old in oldPath)
        {
            var node = network.Graph.Tail[old];
            while (_now.TryGetValue(node, out var link) && links.Add(link))
                node = network.Graph.Head[link];
        }

        links.UnionWith(oldPath);
        return links;
    }

    /// <summary>Each change, with how many nodes change from there to the destination.</summary>
    public IEnumerable<(int Wave, NextHopAction Action)> Switches()
    {
        Dictionary<int, int> waves = [];
        Stack<int> upstream = [];
        foreach (var start in _now.Keys)
        {
            var node = start;
            for (; !waves.ContainsKey(node) && _now.TryGetValue(node, out var link); node = network.Graph.Head[link])
                upstream.Push(node);
            var wave = waves.GetValueOrDefault(node);
            while (upstream.TryPop(out node))
            {
                if (_before.GetValueOrDefault(node, Gone) != _now[node])
                    yield return (++wave, Action(node, network.Links[_now[node]].Id));
                waves[node] = wave;
            }
        }
    }

    public IEnumerable<NextHopAction> Removals() =>
        _before.Keys.Where(node => !_now.ContainsKey(node)).Select(node => Action(node, ""));

    private NextHopAction Action(int node, string link) =>
        new() { Node = network.Nodes[node].Id, Flow = flow, Path = path, Destination = destination, Link = link };
}
