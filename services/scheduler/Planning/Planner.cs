using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Routes, rates and a collision-free schedule, with a proven bound: the static optimum of joint scheduling, routing
/// and flow control on several channels and radios. The network is split into parts, and each runs a
/// <see cref="PartSearch"/>.
/// </summary>
internal sealed class Planner : IMendingMethod, IBoundingMethod
{
    /// <summary>
    /// A bound takes several searches for all cheapest paths, and so does its check. They are out of reach if one
    /// takes more steps than this for each second of the time limit.
    /// </summary>
    private const double StepsPerSecond = 1e8;

    /// <summary>The share of those steps that a search may take when some of the flows stand in for all.</summary>
    private const double RefutingShare = 0.1;

    public Problem Problem => Problem.Plan;

    public string Name => "clique-layout";

    public Features Features => Features.FrameSlots | Features.ReservedSlots | Features.SinglePath
        | Features.MaxUtilization | Features.Certificate;

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        if (settings.FrameSlots > SlottedFrame.MaxSlots)
            throw new InvalidInputException("options.frameSlots", $"must be at most {SlottedFrame.MaxSlots:N0}");

        var refuted =
            PlanSize.RequireOrRefute(network, flows => Refute(flows, network, reach, settings, control), MayGoEmpty);
        if (refuted is not null)
            return refuted;
        if (PlanSize.FlowsThatFit(network, MayGoEmpty) is not { } some)
            return SolveWhole(network, reach, settings, control, warmStart);
        return WithoutProof(
            SolveWhole(network.Serving(some), reach, settings, Unbounded(control), warmStart: null),
            "The paths of all flows would not fit in a message (Limits:MaxMessageBytes), so only the " +
            $"{some.Length:N0} shortest for their weight were offered slots, and no bound is proven.");

        // Only whole slots can leave a flow with nothing, and only if its alpha is 0.
        bool MayGoEmpty(NetworkFlow flow) =>
            settings.FrameSlots > 0 && !network.MaxMin && flow is { Alpha: 0, MinRate: 0 };
    }

    public Solution? Mend(
        Network network, Reach reach, SolveSettings settings, SolveControl control, ScheduledSolution installed,
        WarmStart? warmStart)
    {
        if (RoutesTooDearToPrice(network, settings, control) is not null)
            return null;
        var parts = PartsOf(network, reach, settings);
        var carried = PartWarmStart.PricesFor(network, parts, warmStart);
        var (owners, positions) = (new Part?[network.Links.Length], new int[network.Links.Length]);
        foreach (var part in parts)
        {
            for (var link = 0; link < part.LinkCount; link++)
                (owners[part.NetworkLinks[link].Value], positions[part.NetworkLinks[link].Value]) = (part, link);
        }

        var schedules = installed.Schedule.ToLookup(window => owners[window.Link.Value]);
        var installers = new Installer[parts.Length];
        foreach (var (index, part) in parts.Index())
        {
            var objective = Objective.For(network, part.Utilities);
            var prices = carried[index] is { } old
                ? CarriedPrices.Of(part, old, warmStart!.Undisturbed, control)
                : Prices.Flat(part);
            var incumbent = new PartIncumbent(part, objective, prices, control);
            var mender = new Mender(part, positions, incumbent, settings, control);
            if (mender.Mend(installed, schedules[part]) is not { } mended)
                return null;

            // It obeys the options already.
            incumbent.Consider(mended);
            installers[index] = new(part, incumbent, settings with { SinglePath = false, FrameSlots = 0 }, control);
        }

        return new WholePlan(network, settings, control, installers).Solution();
    }

    public IEnumerable<double> Bounds(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart warmStart)
    {
        // Where interference adds up, cliques prove too little to be worth finding.
        if (network.IsSummed || RoutesTooDearToPrice(network, settings, control) is not null)
            yield break;
        var parts = PartsOf(network, reach, settings);
        var carried = PartWarmStart.PricesFor(network, parts, warmStart, withPaths: true);
        PriceDescent[] descents = [.. parts.Zip(carried, (part, old) =>
            new PriceDescent(part, Objective.For(network, part.Utilities), old, warmStart.Undisturbed, control))];
        do
            yield return WholePlan.Total(network, descents.Select(descent => descent.Bound));
        while (Array.ConvertAll(descents, descent => descent.Advance()).Contains(true));
    }

    private static Solution SolveWhole(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart) =>
        RoutesTooDearToPrice(network, settings, control) is { } routes
            ? SearchOn(routes, network, reach, settings, control)
            : Search(network, reach, settings, control, warmStart);

    /// <summary>For a search with fewer choices than the network has, whose bounds do not hold for it.</summary>
    private static SolveControl Unbounded(SolveControl control) =>
        new(step => control.Report(new(step.Phase, step.Objective)), control.TimeUp, control.Cancelled);

    private static Solution WithoutProof(Solution answer, params IEnumerable<string> why) =>
        answer is ScheduledSolution plan
            ? new ScheduledSolution(plan.Paths, plan.Objective, plan.Schedule) { Warnings = [.. why, .. plan.Warnings] }
            : answer;

    private static double AffordableSteps(SolveSettings settings) =>
        StepsPerSecond * Math.Max(1, settings.TimeLimitSeconds);

    /// <summary>How many searches of the whole network that pays for.</summary>
    private static double AffordableTrees(Network network, SolveSettings settings) =>
        AffordableSteps(settings) / (FixedRoutes.StepsPerNode * network.Nodes.Length + network.Links.Length);

    private static FirstRoutes? RoutesTooDearToPrice(Network network, SolveSettings settings, SolveControl control)
    {
        var trees = FixedRoutes.Trees(Enumerable.Range(0, network.Flows.Length), flow => network.Flows[flow]);
        if (trees.Count <= AffordableTrees(network, settings))
            return null;
        var routes = new FirstRoutes(network, [.. network.Links.Select(link => 1 / link.Capacity)], control);
        return routes.AreShortest && routes.Work <= AffordableSteps(settings) ? null : routes;
    }

    /// <summary>Seeks a proof that the first of some flows cannot have their minimums on any routes.</summary>
    private static InfeasibleSolution? Refute(
        IEnumerable<int> flows, Network network, Reach reach, SolveSettings settings, SolveControl control)
    {
        var some = network.Serving(FixedRoutes.Trees(flows, flow => network.Flows[flow])
            .Take(1 + (int)(RefutingShare * AffordableTrees(network, settings))).SelectMany(tree => tree.Flows));
        return MinimumRates.Refutation(network, MinimumRates.Decide(PartsOf(some, reach, settings), settings, control));
    }

    /// <summary>No bound, price or refutation on these routes holds for the network, so none is passed on.</summary>
    private static Solution SearchOn(
        FirstRoutes routes, Network network, Reach reach, SolveSettings settings, SolveControl control)
    {
        var held = network.WithRoutes(flow => routes.Paths[flow] is [_, ..] path ? [path] : []);
        Solution answer;
        try
        {
            answer = Search(held, reach, settings, Unbounded(control), warmStart: null);
        }
        catch (UndecidedException)
        {
            throw TooShortForMinimums();
        }

        if (answer is InfeasibleSolution { Flows: var blamed })
        {
            return Refute(blamed.Select(flow => flow.Value), network, reach, settings, control)
                ?? throw TooShortForMinimums();
        }

        return WithoutProof(
            answer,
            routes.Warnings.Prepend(
                "The time limit is too short to choose routes for so many pairs of nodes, or to prove a bound: " +
                "each flow keeps to its route of least airtime."));
    }

    private static UndecidedException TooShortForMinimums() => new(
        "The minimum rates were not met on the routes of least airtime, and the time limit is too short to choose " +
        "routes for so many pairs of nodes. A longer limit may decide it.");

    private static Part[] PartsOf(Network network, Reach reach, SolveSettings settings) =>
        Part.Of(network, reach, settings.MaxUtilization, settings.DataShare);

    private static Solution Search(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart)
    {
        var parts = PartsOf(network, reach, settings);
        var minimums = MinimumRates.Decide(parts, settings, control);
        if (MinimumRates.Refutation(network, minimums) is { } infeasible)
            return infeasible;
        MinimumRates.RequireMet(minimums, control);

        var carried = PartWarmStart.For(network, parts, warmStart);
        var searches = new PartSearch[parts.Length];
        Parallelism.ForEach(parts.Length, part =>
        {
            var objective = Objective.For(network, parts[part].Utilities);
            searches[part] = PartSearch.For(
                parts[part], objective, minimums[part]?.Incumbent.Best, carried[part], settings, control);
        });
        var whole = new WholePlan(network, settings, control,
            [.. parts.Zip(searches, (part, search) => new Installer(part, search.Incumbent, settings, control))]);
        control.Report(whole.Progress("start"));

        var (gap, improvements) = (whole.SearchGap(), 0);
        Lockstep.Advance(
            searches,
            control,
            wanted: part => !searches[part].IsImproved || gap > settings.Gap && whole.SearchGap(part) > settings.Gap,
            after: phase =>
            {
                // Installing takes time of its own, so it cannot wait until there is none left.
                if (phase == "improve" && searches.All(search => search.IsImproved) && int.IsPow2(++improvements))
                    whole.Install();
                gap = whole.SearchGap();
                control.Report(whole.Progress(phase));
            });
        whole.Install();
        var answer = whole.Solution();
        Array.ForEach(parts, part => part.Retire());
        return new PlannerSolution(answer, Array.ConvertAll(searches, search => search.State()));
    }
}
