using Mesh.Model;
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

    public Features Features => Features.FrameSlots | Features.SinglePath | Features.MaxUtilization;

    public Solution Solve(Network network, Reach reach, SolveSettings settings, SolveControl control) =>
        Plan(network, reach, settings, control, null);

    public Solution Resolve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, Earlier earlier) =>
        Plan(network, reach, settings, control, earlier);

    private static Solution Plan(
        Network network, Reach reach, SolveSettings settings, SolveControl control, Earlier? earlier)
    {
        if (settings.FrameSlots > SlottedFrame.MaxSlots)
            throw new InvalidInputException("options.frameSlots", $"must be at most {SlottedFrame.MaxSlots:N0}");
        var parts = Partition.Split(network, reach, settings.MaxUtilization);
        var minimums = MinimumRates.Decide(parts, settings, control);
        if (MinimumRates.Refutation(minimums) is { } shortfall)
            return Solution.Infeasible(network, shortfall);

        var carried = Carryover.For(network, parts, earlier);
        var searches = new PartSearch[parts.Length];
        Lockstep.ForEach(parts.Length, part =>
        {
            var goal = Goal.For(network, parts[part].Claims);
            searches[part] = new(parts[part], goal, minimums[part]?.Standing.Best, carried[part], settings, control);
        });
        var whole = new WholePlan(network, settings,
            [.. parts.Zip(searches, (part, search) => new Installer(part, search.Standing, settings, control))]);
        control.Report(whole.Progress("start"));

        var (gap, improvements) = (whole.SearchGap(), 0);
        Lockstep.Advance(
            searches,
            control,
            wanted: part =>
                !searches[part].IsRetimed || gap > settings.Gap && searches[part].Standing.Gap > settings.Gap,
            after: phase =>
            {
                // Installing takes time of its own, so it cannot wait until there is none left.
                if (phase == "improve" && searches.All(search => search.IsRetimed) && int.IsPow2(++improvements))
                    whole.Install();
                gap = whole.SearchGap();
                control.Report(whole.Progress(phase));
            });
        whole.Install();
        return whole.Solution() with { Memo = Array.ConvertAll(searches, search => search.Memo()) };
    }
}
