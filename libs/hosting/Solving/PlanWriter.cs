using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Turns a method's answer, which goes by index, into the message, which goes by id.</summary>
internal static class PlanWriter
{
    private const int MaxGroups = 10;

    /// <summary>A smaller share of a link's capacity, or of the objective's scale, is as good as nothing.</summary>
    private const double Negligible = 1e-6;

    /// <param name="mendedFrom">
    /// Gives its very entries to the flows and links that are untouched. Every price moves a little with any change,
    /// and a delta would have to list them all.
    /// </param>
    public static Plan Write(
        Problem problem, Network network, Solution solution, EffectiveOptions options, bool timeUp,
        IEnumerable<string> assumptions, InstalledPlan? mendedFrom = null)
    {
        var (loads, prices) = (Loads(network, solution), PricesOf(solution));
        var plan = new Plan
        {
            Problem = problem,
            Method = options.Method,
            Options = options.ToMessage(),
            Objective = solution.Objective,
            Flows =
            {
                solution.Paths.Select((paths, flow) =>
                    mendedFrom?.EntryOf(new FlowIndex(flow), paths) ?? WriteFlow(network, solution, new(flow))),
            },
            Links = { WriteLinks(network, solution, loads, mendedFrom) },
            CongestedGroups = { prices is null ? [] : WriteGroups(network, prices, loads) },
            Warnings =
                { network.Warnings.Concat(assumptions).Concat(Unserved(network, solution)).Union(solution.Warnings) },
        };
        foreach (var (node, radios, air) in (solution as RatesSolution)?.NodePrices ?? [])
            plan.Nodes.Add(new NodePlan { Id = network.Nodes[node].Id, RadioPrice = radios, AirPrices = { air } });
        foreach (var (node, victim, elasticity) in (solution as WifiSolution)?.HiddenSenders ?? [])
        {
            plan.HiddenSenders.Add(
                new HiddenSender { Node = network.Nodes[node].Id, Link = network[victim].Id, Elasticity = elasticity });
        }

        if (problem != Problem.Wifi && !network.IsSummed)
            plan.Warnings.Add(UnreadPhysics(network));
        foreach (var (name, value) in solution.Statistics.OrderBy(entry => entry.Key, StringComparer.Ordinal))
            plan.Statistics[name] = value;
        if (solution.Bound is { } bound && double.IsFinite(bound))
        {
            plan.Bound = bound;
            if (solution.Gap is { } gap && double.IsFinite(gap))
                plan.Gap = gap;
        }

        if (solution is InfeasibleSolution infeasible)
        {
            plan.Infeasibility = new()
            {
                Flows = { infeasible.Flows.Select(flow => network[flow].Id) },
                Links = { infeasible.Links.Select(link => network[link].Id) },
                AttainableShare = infeasible.AttainableShare,
            };
        }

        MarginWriter.Write(network, plan);
        CertificateWriter.Write(network, solution.Proof, plan);
        WriteStatus(plan, options, timeUp);
        return plan;
    }

    /// <summary>The status and the reason to stop, from the plan's gap or its infeasibility.</summary>
    public static void WriteStatus(Plan plan, EffectiveOptions options, bool timeUp) =>
        (plan.Status, plan.StopReason) =
            plan.Infeasibility is not null ? (PlanStatus.Infeasible, StopReason.Finished)
            : plan.HasGap && plan.Gap <= options.Settings.Gap ? (PlanStatus.Optimal, StopReason.Gap)
            : (PlanStatus.Feasible, timeUp ? StopReason.TimeLimit : StopReason.Finished);

    /// <param name="mbps">0 for the link's capacity, which is left unsaid.</param>
    public static Window WriteWindow(double start, double end, int channel, double mbps) => mbps > 0
        ? new() { Start = start, End = end, Channel = channel, RateMbps = mbps }
        : new() { Start = start, End = end, Channel = channel };

    private static ShadowPrices? PricesOf(Solution solution) =>
        (solution as ScheduledSolution)?.Prices ?? (solution as RatesSolution)?.Prices;

    /// <summary>Mbit/s on each link.</summary>
    public static double[] Loads(Network network, Solution solution)
    {
        var loads = new double[network.Links.Length];
        foreach (var path in solution.Paths.SelectMany(paths => paths))
        {
            foreach (var link in path.Links)
                loads[link.Value] += path.Rate;
        }

        return loads;
    }

    private static FlowPlan WriteFlow(Network network, Solution solution, FlowIndex index)
    {
        var (flow, paths) = (network[index], solution.Paths[index.Value]);
        var written = new FlowPlan { Id = flow.Id, RateMbps = paths.Sum(path => path.Rate) };
        foreach (var (links, rate) in paths.OrderByDescending(path => path.Rate))
        {
            var ids = Array.ConvertAll(links, link => network[link].Id);
            written.Paths.Add(new FlowPath { RateMbps = rate, Links = { ids } });
        }

        var reason = flow.Routable ? (solution as RandomAccessSolution)?.Reasons.GetValueOrDefault(index)
            : flow.Path.IsEmpty ? "No route leads from a source to a destination."
            : "A hop of its pinned path has no usable link.";
        if (reason is not null)
            written.Reason = reason;
        if ((solution as WifiSolution)?.Predicted[index.Value] is { } predicted)
            written.PredictedMbps = predicted;
        if ((solution as WifiSolution)?.Unplanned[index.Value] is { } unplanned)
            written.UnplannedMbps = unplanned;
        return written;
    }

    private static IEnumerable<LinkPlan> WriteLinks(
        Network network, Solution solution, double[] loads, InstalledPlan? mendedFrom)
    {
        var all = (solution as ScheduledSolution)?.Schedule ?? [];
        var schedule = IndexLists.Group(loads.Length, all.Count, window => all[window].Link.Value);
        var (prices, access) = (PricesOf(solution), (solution as RandomAccessSolution)?.Access);
        for (var link = 0; link < loads.Length; link++)
        {
            var windows = InOrder(all, schedule[link]);
            if (mendedFrom?.EntryOf(new LinkIndex(link), loads[link], windows) is { } untouched)
            {
                yield return untouched;
                continue;
            }

            var isPriced = mendedFrom is null && prices?.OfLinks[link] > 0;
            if (loads[link] == 0 && windows.Length == 0 && !isPriced && !(access?[link] > 0))
                continue;
            var written = new LinkPlan { Id = network.Links[link].Id, LoadMbps = loads[link] };
            if (prices is not null && double.IsFinite(prices.OfLinks[link]))
                written.Price = prices.OfLinks[link];
            if (written.HasPrice && loads[link] > 0 && prices!.ObjectiveScale > 0)
                written.Elasticity = written.Price * loads[link] / prices.ObjectiveScale;
            if (access is not null && !network.Links[link].Wired)
                written.AccessProbability = access[link];
            if (solution is WifiSolution wifi && !network.Links[link].Wired)
                written.Channel = wifi.Channels[link] + 1;
            foreach (var sent in windows)
                written.Windows.Add(WriteWindow(sent.Start, sent.End, sent.Channel + 1, sent.Rate));
            yield return written;
        }
    }

    private static Transmission[] InOrder(IReadOnlyList<Transmission> all, ReadOnlySpan<int> chosen) => chosen switch
    {
        [] => [],
        [var only] => [all[only]],
        _ => [.. chosen.ToArray().Select(window => all[window]).OrderBy(window => window.Start)],
    };

    /// <summary>Budgets that differ only in idle links are one group to an operator.</summary>
    private static IEnumerable<CongestedGroup> WriteGroups(Network network, ShadowPrices prices, double[] loads) =>
        (from onChannel in prices.OfBudgets.GroupBy(budget => network.Channels > 1 ? budget.Channel + 1 ?? 0 : 0)
         from alike in onChannel.GroupBy(budget => Loaded(budget.Links, loads), SequenceComparer.Instance)
         let elasticity = alike.Sum(budget => budget.Price * budget.Frames) / prices.ObjectiveScale
         where alike.Key.Length > 0 && elasticity > Negligible && double.IsFinite(elasticity)
         orderby elasticity descending
         select (Links: alike.Key, Channel: onChannel.Key, Elasticity: elasticity))
        .Take(MaxGroups).Select(group => new CongestedGroup
        {
            Links = { Array.ConvertAll(group.Links, link => network.Links[link].Id) },
            Channel = group.Channel,
            Elasticity = group.Elasticity,
        });

    private static int[] Loaded(LinkIndex[] links, double[] loads)
    {
        var loaded = Array.ConvertAll(Array.FindAll(links, link => loads[link.Value] > 0), link => link.Value);
        Array.Sort(loaded);
        return loaded;
    }

    private static IEnumerable<string> UnreadPhysics(Network network)
    {
        if (!network.Interference.PathLosses.IsEmpty)
            yield return "interference.pathLosses has no effect: only wifi and the SINR model read it.";
        if (network.Nodes.Any(node => node.Radio.HasSinrSettings))
        {
            yield return "No link was held to radio.rates, radio.antenna or radio.fadeMarginDb: that takes " +
                "INTERFERENCE_MODEL_SINR.";
        }
    }

    private static IEnumerable<string> Unserved(Network network, Solution solution)
    {
        if (Ids((flow, _) => !flow.Routable) is [_, ..] cutOff)
            yield return $"No route, and so no rate, for {Wording.Some("flow", cutOff)}.";
        if (PricesOf(solution) is not null && network.Flows.Any(flow => flow.MinRate > 0)
            && Ids(IsStarved) is [_, ..] starved)
        {
            yield return $"The minimum rates of other flows leave next to nothing for {Wording.Some("flow", starved)}.";
        }

        bool IsStarved(NetworkFlow flow, int index) => flow is { Routable: true, Alpha: > 0, MinRate: 0 }
            && solution.Paths[index].All(path =>
                path.Rate < Negligible * Math.Min(flow.MaxRate, path.Links.Min(link => network[link].Capacity)));

        string[] Ids(Func<NetworkFlow, int, bool> chosen) => [.. network.Flows.Where(chosen).Select(flow => flow.Id)];
    }
}
