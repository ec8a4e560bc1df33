using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Routes, channels and rate limits for 802.11: searched under a model, then tuned and tried in a simulator.
/// </summary>
internal sealed class WifiMethod(TimeProvider clock) : IMethod
{
    private static readonly PlanningStep[] Steps =
    [
        new("without a plan", 0.03, 0.15, (planner, allowance) => planner.PlayUnplanned(allowance)),
        new("search", 0.2, 0.45, (planner, allowance) => planner.Search(allowance)),
        new("tuning", 0.14, 0.62, (planner, allowance) => planner.Tune(allowance, kept: 1, rounds: 12, seconds: 3)),
        new("tuning", 0.11, 0.74, (planner, allowance) => planner.Tune(allowance, kept: 0.2, rounds: 10, seconds: 10)),
        new("tuning", 0.09, 0.83, (planner, allowance) => planner.Tune(allowance, kept: 0, rounds: 8, seconds: 30)),
        new("trial", 0.08, 0.94, (planner, allowance) => planner.Try(allowance)),
    ];

    public Problem Problem => Problem.Wifi;

    public string Name => "search-and-tune";

    /// <summary>Every flow has one path, whether that is asked for or not.</summary>
    public Features Features => Features.SinglePath | Features.MaxUtilization;

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        if (EndpointLimits.Refute(network, settings.MaxUtilization) is { } infeasible)
            return infeasible;
        PlanSize.Require(network);
        var (pace, hearing) = (new Pace(clock, settings, control), Hearing.Of(network, control.Cancelled));
        var planners = Parallelism.Map(Partition.Split(network, hearing.Listeners), part => new PartPlanner(
            new(new(network, part.Links, part.Flows), hearing, settings, control), control));
        var answer = new WifiAnswer(network, planners);
        double size = planners.Sum(SizeOf);
        foreach (var (index, (phase, share, deadline, take)) in Steps.Index())
        {
            control.Report(new(phase, answer.Objective));
            var allowance = pace.Allow(share, deadline, Steps[index..].Sum(step => step.Share));
            if (control.ShouldStop())
                break;
            Parallelism.ForEach(
                planners.Length, part => take(planners[part], allowance.Times(SizeOf(planners[part]) / size)));
        }

        return answer.ToSolution(hearing.Warnings, pace.WasLate || control.ShouldStop());
    }

    private static int SizeOf(PartPlanner planner) =>
        1 + planner.Part.First.Loaded.Count(link => !planner.Part.Network.Links[link].Wired);

    /// <param name="Share">Of the time limit, what it should take.</param>
    /// <param name="Deadline">The share of the limit at which it must end.</param>
    private sealed record PlanningStep(
        string Phase, double Share, double Deadline, Action<PartPlanner, Allowance> Take);
}
