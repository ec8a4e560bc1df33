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
internal sealed class Planner : IMethod
{
    /// <summary>
    /// A bound takes several searches for all cheapest paths, and so does its check. They are out of reach if one
    /// takes more steps than this for each second of the time limit.
    /// </summary>
    private const double StepsPerSecond = 1e8;

    public Problem Problem => Problem.Plan;

    public string Name => "clique-layout";

    public Features Features => Features.FrameSlots | Features.ReservedSlots | Features.SinglePath
        | Features.MaxUtilization | Features.Certificate;

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        if (settings.FrameSlots > SlottedFrame.MaxSlots)
            throw new InvalidInputException("options.frameSlots", $"must be at most {SlottedFrame.MaxSlots:N0}");

        // A proof that minimum rates cannot be met is an answer too. It has no paths, and must cover all routes.
        if (network.Flows.Any(flow => flow.MinRate > 0))
            return Search(network, reach, settings, control, warmStart);
        RequireSize(network, settings);
        return RoutesTooDearToPrice(network, settings, control) is { } routes
            ? SearchOn(routes, network, reach, settings, control)
            : Search(network, reach, settings, control, warmStart);
    }

    /// <summary>Only whole slots can leave a flow with nothing, and only if its alpha is 0.</summary>
    private static void RequireSize(Network network, SolveSettings settings) =>
        PlanSize.Require(network, mayGoEmpty: flow => settings.FrameSlots > 0 && flow.Alpha == 0);

    private static FirstRoutes? RoutesTooDearToPrice(Network network, SolveSettings settings, SolveControl control)
    {
        var affordable = StepsPerSecond * Math.Max(1, settings.TimeLimitSeconds);
        var trees = FixedRoutes.Trees(Enumerable.Range(0, network.Flows.Length), flow => network.Flows[flow]).Count;
        if ((double)trees * (FixedRoutes.StepsPerNode * network.Nodes.Length + network.Links.Length) <= affordable)
            return null;
        var routes = new FirstRoutes(network, [.. network.Links.Select(link => 1 / link.Capacity)], control);
        return routes.AreShortest && routes.Work <= affordable ? null : routes;
    }

    /// <summary>No bound or price on these routes holds for the network, so none is passed on.</summary>
    private static ScheduledSolution SearchOn(
        FirstRoutes routes, Network network, Reach reach, SolveSettings settings, SolveControl control)
    {
        var held = network.WithRoutes(flow => routes.Paths[flow] is [_, ..] path ? [path] : []);
        var unbounded = new SolveControl(
            step => control.Report(new(step.Phase, step.Objective)), control.TimeUp, control.Cancelled);
        var plan = (ScheduledSolution)Search(held, reach, settings, unbounded, warmStart: null);
        return new(plan.Paths, plan.Objective, plan.Schedule)
        {
            Warnings =
            [
                "The time limit is too short to choose routes for so many pairs of nodes, or to prove a bound: " +
                "each flow keeps to its route of least airtime.",
                .. routes.Warnings,
                .. plan.Warnings,
            ],
        };
    }

    private static Solution Search(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart)
    {
        var parts = Part.Of(ReservedFrame.Within(network, settings.DataShare), reach, settings.MaxUtilization);
        var minimums = MinimumRates.Decide(parts, settings, control);
        if (MinimumRates.Refutation(network, minimums, control) is { } infeasible)
            return infeasible;
        if (minimums.Any(own => own is not null))
            RequireSize(network, settings);

        var carried = PartWarmStart.For(network, parts, warmStart);
        var searches = new PartSearch[parts.Length];
        Parallelism.ForEach(parts.Length, part =>
        {
            var objective = Objective.For(network, parts[part].Utilities);
            searches[part] =
                new(parts[part], objective, minimums[part]?.Incumbent.Best, carried[part], settings, control);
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
        return new PlannerSolution(whole.Solution(), Array.ConvertAll(searches, search => search.State()));
    }
}
