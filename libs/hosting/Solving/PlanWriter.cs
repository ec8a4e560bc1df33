using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Turns a method's answer, which goes by index, into the message, which goes by id.</summary>
internal static class PlanWriter
{
    public static Plan Write(
        Problem problem, Network network, Solution solution, EffectiveOptions options, bool timeUp,
        IEnumerable<string> assumptions)
    {
        var plan = new Plan
        {
            Problem = problem,
            Method = options.Method,
            Options = options.ToMessage(),
            Objective = solution.Objective,
            Flows = { network.Flows.Select((flow, index) => WriteFlow(network, flow, solution.Paths[index])) },
            Links = { WriteLinks(network, solution) },
            Nodes = { solution.NodePrices.Select(price => WriteNode(network, price)) },
            Warnings = { network.Warnings.Concat(assumptions).Concat(Unroutable(network)).Union(solution.Warnings) },
        };
        foreach (var (flow, reason) in solution.Reasons)
            plan.Flows[flow].Reason = reason;
        foreach (var (name, value) in solution.Statistics.OrderBy(entry => entry.Key, StringComparer.Ordinal))
            plan.Statistics[name] = value;
        if (solution.Bound is { } bound && double.IsFinite(bound))
        {
            plan.Bound = bound;
            if (solution.Gap is { } gap && double.IsFinite(gap))
                plan.Gap = gap;
        }

        if (solution.Shortfall is { } shortfall)
        {
            plan.Infeasibility = new()
            {
                Flows = { shortfall.Flows.Select(flow => network.Flows[flow].Id) },
                Links = { shortfall.Links.Select(link => network.Links[link].Id) },
                AttainableShare = shortfall.AttainableShare,
            };
        }

        (plan.Status, plan.StopReason) =
            solution.Shortfall is not null ? (PlanStatus.Infeasible, StopReason.Finished)
            : plan.HasGap && plan.Gap <= options.Settings.Gap ? (PlanStatus.Optimal, StopReason.Gap)
            : (PlanStatus.Feasible, timeUp ? StopReason.TimeLimit : StopReason.Finished);
        return plan;
    }

    private static FlowPlan WriteFlow(Network network, NetworkFlow flow, IReadOnlyList<RoutedPath> paths)
    {
        var written = new FlowPlan { Id = flow.Id, RateMbps = paths.Sum(path => path.Rate) };
        foreach (var path in paths.OrderByDescending(path => path.Rate))
        {
            written.Paths.Add(
                new FlowPath { RateMbps = path.Rate, Links = { path.Links.Select(link => network.Links[link].Id) } });
        }

        if (!flow.Routable)
        {
            written.Reason = flow.Path.IsEmpty
                ? "No route leads from a source to a destination."
                : "A hop of its pinned path has no usable link.";
        }

        return written;
    }

    private static IEnumerable<LinkPlan> WriteLinks(Network network, Solution solution)
    {
        var loads = new double[network.Links.Length];
        foreach (var path in solution.Paths.SelectMany(paths => paths))
        {
            foreach (var link in path.Links)
                loads[link] += path.Rate;
        }

        var schedule = solution.Schedule.ToLookup(sending => sending.Link);
        for (var link = 0; link < loads.Length; link++)
        {
            var price = solution.LinkPrices?[link];
            var access = solution.AccessProbabilities?[link];
            if (loads[link] == 0 && !schedule.Contains(link) && !(price > 0) && !(access > 0))
                continue;
            var written = new LinkPlan { Id = network.Links[link].Id, LoadMbps = loads[link] };
            if (price is { } known && double.IsFinite(known))
                written.Price = known;
            if (access is { } probability && !network.Links[link].Wired)
                written.AccessProbability = probability;
            foreach (var (_, channel, start, end) in schedule[link].OrderBy(sending => sending.Start))
                written.Windows.Add(new Window { Start = start, End = end, Channel = channel + 1 });
            yield return written;
        }
    }

    private static NodePlan WriteNode(Network network, NodePrice price) =>
        new() { Id = network.Nodes[price.Node].Id, RadioPrice = price.Radios, AirPrices = { price.Air } };

    private static IEnumerable<string> Unroutable(Network network)
    {
        List<string> ids = [.. network.Flows.Where(flow => !flow.Routable).Select(flow => flow.Id)];
        return ids.Count == 0 ? [] : [$"No route, and so no rate, for {Wording.Some("flow", ids)}."];
    }
}
