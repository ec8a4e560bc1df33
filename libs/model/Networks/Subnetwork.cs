using System.Collections.Immutable;

namespace Mesh.Model;

/// <summary>Some links and flows of a network as a network of their own, and where each is in the whole.</summary>
public sealed class Subnetwork
{
    /// <param name="flows">Each can be served by these links alone.</param>
    public Subnetwork(Network whole, int[] links, int[] flows)
    {
        Links = Array.ConvertAll(links, link => new LinkIndex(link));
        Flows = Array.ConvertAll(flows, flow => new FlowIndex(flow));
        Nodes = [.. Links.SelectMany(link => new[] { whole[link].Source, whole[link].Target }).Distinct().Order()];
        var positions = links.Index().ToDictionary(link => link.Item, link => link.Index);
        Dictionary<ImmutableArray<int>, ImmutableArray<int>> sets = [];
        Network = new(
            [.. Nodes.Select(node => whole.Nodes[node])],
            [.. Links.Select(link => whole[link]).Select(link =>
                link with { Source = Position(link.Source), Target = Position(link.Target) })])
        {
            LinkPositions = Links.Index().ToDictionary(link => whole[link.Item].Id, link => link.Index),
            Channels = whole.Channels,
            MaxMin = whole.MaxMin,
            Limits = whole.Limits,
            Interference = whole.Interference with { MeasuredConflicts = [], PathLosses = [], AudiblePairs = [] },
            Flows = [.. Flows.Select(flow => whole[flow]).Select(flow => flow with
            {
                Sources = Renumber(flow.Sources),
                Destinations = Renumber(flow.Destinations),
                Path = [.. flow.Path.Select(Position)],
                Routes = [.. flow.Routes.Select(route => Array.ConvertAll(route, link => positions[link]))],
            })],
        };

        // Flows that shared a set of nodes must still share it.
        ImmutableArray<int> Renumber(ImmutableArray<int> set) =>
            sets.TryGetValue(set, out var known) ? known
                : sets[set] = [.. set.Select(Position).Where(node => node >= 0)];
    }

    /// <summary>It has no measurements: whoever needs them takes them from the whole.</summary>
    public Network Network { get; }

    /// <summary>Ascending.</summary>
    public int[] Nodes { get; }

    public LinkIndex[] Links { get; }

    public FlowIndex[] Flows { get; }

    /// <summary>A node's number here; negative if it is not here.</summary>
    public int Position(int wholeNode) => Array.BinarySearch(Nodes, wholeNode);
}
