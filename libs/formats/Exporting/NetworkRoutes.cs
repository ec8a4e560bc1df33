using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Next-hop tables, as a NetJSON NetworkCollection with one NetworkRoutes for each node.</summary>
internal static class NetworkRoutes
{
    public static string Write(ResolvedPlan plan)
    {
        var routes = Steps(plan).GroupBy(step => (step.Link.Source, step.Destination))
            .SelectMany(steps => Routes(plan, steps).Select(route => (Node: steps.Key.Source, RouteEntry: route)))
            .ToLookup(one => one.Node, one => one.RouteEntry);
        List<string> bySource = [.. routes.Where(table => table.Any(route => route.Source is not null))
            .Select(table => plan.Id(table.Key))];
        if (bySource.Count > 0)
        {
            plan.Warnings.Add(
                $"At {Wording.Some("node", bySource)} the next hop depends on the source as well as the destination, " +
                "which needs source-specific routing.");
        }

        return ExportedJson.Write(new
        {
            Type = "NetworkCollection",
            Collection = plan.Network.Nodes.Select((node, index) => new
            {
                Type = "NetworkRoutes",
                Protocol = "static",
                Version = "",
                Metric = "hops",
                RouterId = node.Id,
                Routes = routes[index],
            }),
        });
    }

    private static IEnumerable<Forwarding> Steps(ResolvedPlan plan) =>
        from path in plan.SinglePaths()
        let hops = path.Hops
        from hop in hops.Index()
        select new Forwarding(path.Flow.Id, hops[0].Source, hops[^1].Target, hop.Item, hops.Length - hop.Index);

    /// <summary>What one node does for one destination: one route if its flows agree, else one a source.</summary>
    private static IEnumerable<RouteEntry> Routes(ResolvedPlan plan, IEnumerable<Forwarding> steps)
    {
        if (Agree(steps))
            return [Merge(steps, null)];
        return steps.GroupBy(step => step.Source).Select(same => Agree(same)
            ? Merge(same, plan.Id(same.Key))
            : throw ResolvedPlan.CannotHold(
                $"{Wording.Some("flow", [.. same.Select(step => step.Flow)])} have the same ends but part at node " +
                $"\"{plan.Id(same.First().Link.Source)}\", which next hops cannot express",
                "merge them or give them one \"path\" in the scenario, or export flows-csv"));

        static bool Agree(IEnumerable<Forwarding> steps) => steps.DistinctBy(step => step.Link.Id).Count() == 1;

        RouteEntry Merge(IEnumerable<Forwarding> same, string? source)
        {
            var step = same.MinBy(one => one.HopsLeft)!;
            return new(plan.Id(step.Destination), source, plan.Id(step.Link.Target), step.Link.Id, step.HopsLeft);
        }
    }

    private sealed record Forwarding(string Flow, int Source, int Destination, NetworkLink Link, int HopsLeft);

    private sealed record RouteEntry(string Destination, string? Source, string Next, string Device, int Cost);
}
