using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Wifi;

/// <summary>Shortest paths that routers can follow, who know one next hop for each destination.</summary>
internal static class HopByHopRoutes
{
    /// <summary>Changes the paths in place.</summary>
    /// <returns>For each flow its links; none if every way is of infinite length.</returns>
    public static int[][] Of(Network network, FirstRoutes shortest)
    {
        var routes = shortest.Paths;
        var toOneNode = Enumerable.Range(0, routes.Length).Where(flow => routes[flow].Length > 0)
            .GroupBy(flow => network.Links[routes[flow][^1]].Target);
        foreach (var flows in toOneNode.Where(flows => flows.Skip(1).Any()))
            Merge(network, routes, flows);
        return routes;
    }

    /// <summary>A flow that is free to choose follows the first earlier one that it meets.</summary>
    private static void Merge(Network network, int[][] routes, IEnumerable<int> flows)
    {
        Dictionary<int, ArraySegment<int>> onward = [];
        foreach (var flow in flows.OrderBy(IsFree))
        {
            var meeting = Array.FindIndex(routes[flow], link => onward.ContainsKey(network.Links[link].Source));
            var follows = meeting >= 0 && IsFree(flow);
            if (follows)
            {
                routes[flow] =
                    [.. routes[flow].AsSpan(0, meeting), .. onward[network.Links[routes[flow][meeting]].Source]];
            }

            var route = new ArraySegment<int>(routes[flow]);
            for (var place = 0; place < (follows ? meeting : route.Count); place++)
                onward.TryAdd(network.Links[route[place]].Source, route[place..]);
        }

        bool IsFree(int flow) => network.Flows[flow] is { Path.IsEmpty: true, Routes.IsEmpty: true };
    }
}
