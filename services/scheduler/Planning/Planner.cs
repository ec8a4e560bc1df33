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
    public Problem Problem => Problem.Plan;

    public string Name => "clique-layout";

    public Features Features => Features.FrameSlots | Features.ReservedSlots | Features.SinglePath
        | Features.MaxUtilization | Features.Certificate;

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        if (settings.FrameSlots > SlottedFrame.MaxSlots)
            throw new InvalidInputException("options.frameSlots", $"must be at most {SlottedFrame.MaxSlots:N0}");
        var parts = Part.Of(ReservedFrame.Within(network, settings.DataShare), reach, settings.MaxUtilization);
        var minimums = MinimumRates.Decide(parts, settings, control);
        if (MinimumRates.Refutation(network, minimums) is { } infeasible)
            return infeasible;

        var carried = PartWarmStart.For(network, parts, warmStart);
        var searches = new PartSearch[parts.Length];
        Parallelism.ForEach(parts.Length, part =>
        {
            var objective = Objective.For(network, parts[part].Utilities);
            searches[part] =
                new(parts[part], objective, minimums[part]?.Incumbent.Best, carried[part], settings, control);
        });
        var whole = new WholePlan(network, settings,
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
