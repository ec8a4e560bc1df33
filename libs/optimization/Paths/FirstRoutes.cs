using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Optimization;

/// <summary>
/// The path for each flow without which a method has no answer. They are the <see cref="FixedRoutes"/> as far as time
/// allows, but many flows between distant pairs each need a search of much of the network. Those that are left are
/// routed by weighted A* on <see cref="Landmarks"/>, whose cost follows the length of the path that it finds.
/// </summary>
public sealed class FirstRoutes
{
    /// <summary>The steps that exact searches may take after the time limit: about half a second.</summary>
    private const int OvertimeSteps = 50_000_000;

    /// <summary>Overtime is given up if so many searches suggest that the rest needs so many times more.</summary>
    private const int Sample = 32, Hopeless = 10;

    private const int FlowsPerJob = 1024;

    /// <summary>How many times over the rest of the way counts.</summary>
    private const double Greed = 3;

    private readonly Network _network;
    private readonly int[] _hurried = [];

    /// <param name="lengths">For each link; infinite for one that must not be used.</param>
    public FirstRoutes(Network network, double[] lengths, SolveControl control)
    {
        _network = network;
        (Paths, Work) = ShortestInTime(network, lengths, control);
        if (Work is null)
        {
            _hurried = [.. Enumerable.Range(0, Paths.Length)
                .Where(flow => network.Flows[flow].Routable && Paths[flow].Length == 0)];
        }

        if (_hurried.Length > 0)
            Hurry(lengths, control.Cancelled);
    }

    /// <summary>For each flow, its links; none if it has no route of finite length.</summary>
    public int[][] Paths { get; }

    /// <summary>The steps that the exact searches took; null if they were cut short.</summary>
    public long? Work { get; }

    public bool AreShortest => _hurried.Length == 0;

    /// <summary>No path is longer than the shortest by more than this factor.</summary>
    public double Stretch => AreShortest ? 1 : Greed;

    public IReadOnlyList<string> Warnings => AreShortest ? [] :
    [
        "Time ran out before the shortest route was found for " +
        $"{Wording.Some("flow", [.. _hurried.Select(flow => _network.Flows[flow].Id)])}: a longer one may stand in.",
    ];

    public static FirstRoutes OfLeastAirtime(Network network, SolveControl control) =>
        new(network, [.. network.Links.Select(FixedRoutes.AirtimeOf)], control);

    public static FirstRoutes OfFewestHops(Network network, SolveControl control) =>
        new(network, [.. network.Links.Select(FixedRoutes.HopsOf)], control);

    /// <summary>The exact searches alone: the flows that they do not come to get no path.</summary>
    public static (int[][] Paths, long? Work) ShortestInTime(Network network, double[] lengths, SolveControl control)
    {
        var (overtime, work, searches, isCut) = (new Overtime(control, OvertimeSteps), 0L, 0, false);
        var paths = FixedRoutes.Shortest(network, lengths, (steps, searchesLeft) =>
        {
            work += steps;
            overtime.Spend(steps);
            var isHopeless = ++searches >= Sample && work / searches * searchesLeft > Hopeless * OvertimeSteps;
            isCut = searchesLeft > 0 && (overtime.IsSpent || isHopeless && control.ShouldStop());
            return !isCut;
        });
        return (paths, isCut ? null : work);
    }

    private void Hurry(double[] lengths, CancellationToken cancelled)
    {
        var (graph, flows) = (_network.Graph, _network.Flows);
        var landmarks = new Landmarks(graph, lengths, [.. _hurried.Select(flow => flows[flow].Sources[0]).Distinct()]);
        Parallelism.Map([.. _hurried.Chunk(FlowsPerJob)], some =>
        {
            cancelled.ThrowIfCancellationRequested();
            var search = new ShortestPaths(graph.NodeCount);
            return Array.ConvertAll(some, flow => Paths[flow] = Find(search, flows[flow]));
        });

        int[] Find(ShortestPaths search, NetworkFlow flow)
        {
            var rest = landmarks.Toward(flow.Destinations);
            search.Start(graph, flow.Sources.AsSpan());
            while (search.TrySettle(out var node))
            {
                if (flow.Destinations.AsSpan().BinarySearch(node) >= 0)
                    return search.PathTo(node);
                foreach (var link in graph.Outgoing[node])
                {
                    var (next, length) = (graph.Head[link], search[node] + lengths[link]);
                    if (length < search[next] && !search.IsSettled(next))
                        search.Relax(link, length, length + Greed * rest(next));
                }
            }

            return [];
        }
    }
}
