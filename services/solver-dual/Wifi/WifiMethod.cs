using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Routes, channels and rate limits for 802.11: searched under a model, then tuned and tried in a simulator.
/// </summary>
internal sealed class WifiMethod(TimeProvider clock) : ISteadyMethod
{
    /// <summary>Near an installed plan, a fresh solve is shrunk to this share of the time limit.</summary>
    private const double FreshScale = 0.6;

    /// <summary>The shares of the limit for trying the installed plan before that, and for mending it after.</summary>
    private const double RetrialShare = 0.05, RetrialDeadline = 0.2, MendingShare = 0.25;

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
        var pace = new Pace(clock, settings, control);
        var (planners, assumptions) = Split(network, settings, control);
        var answer = new WifiAnswer(network, planners);
        TakeSteps(planners, answer, pace, control, scale: 1, after: 0);
        return answer.ToSolution(assumptions, pace.WasLate || control.ShouldStop());
    }

    public (Solution? Fresh, Solution? Steady) SolveNear(
        Network network, SolveSettings settings, SolveControl control, Installation installed)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        if (EndpointLimits.Refute(network, settings.MaxUtilization) is { } infeasible)
            return (infeasible, null);
        var pace = new Pace(clock, settings, control);
        var (planners, assumptions) = Split(network, settings, control);
        var (answer, mending) = (new WifiAnswer(network, planners), new WifiMending(network, planners, installed));

        control.Report(new("trial"));
        mending.Retry(pace.Allow(RetrialShare, RetrialDeadline, remaining: 0));
        TakeSteps(planners, answer, pace, control, FreshScale, after: MendingShare);
        var fresh = answer.Objective is null ? null : ToSolution();

        control.Report(new("mending"));
        return mending.Mend(pace.Allow(MendingShare, Steps[^1].Deadline, MendingShare))
            ? (fresh, ToSolution())
            : (ToSolution(), null);

        Solution ToSolution() => answer.ToSolution(assumptions, pace.WasLate || control.ShouldStop());
    }

    private static (PartPlanner[] Planners, IReadOnlyList<string> Assumptions) Split(
        Network network, SolveSettings settings, SolveControl control)
    {
        PlanSize.Require(network);
        var hearing = Hearing.Of(network, control.Cancelled);
        var planners = Parallelism.Map(Partition.Split(network, hearing.Listeners), part => new PartPlanner(
            new(new(network, part.Links, part.Flows), hearing, settings, control), control));
        return (planners, hearing.Warnings);
    }

    /// <param name="scale">The share of the time limit that the steps have between them.</param>
    /// <param name="after">The share that later work should take.</param>
    private static void TakeSteps(
        PartPlanner[] planners, WifiAnswer answer, Pace pace, SolveControl control, double scale, double after)
    {
        double size = planners.Sum(planner => planner.Part.Size);
        var start = scale < 1 ? RetrialShare : 0;
        foreach (var (index, (phase, share, deadline, take)) in Steps.Index())
        {
            control.Report(new(phase, answer.Objective));
            var allowance = pace.Allow(
                scale * share, start + scale * deadline, scale * Steps[index..].Sum(step => step.Share) + after);
            if (control.ShouldStop())
                break;
            Parallelism.ForEach(
                planners.Length, part => take(planners[part], allowance.Times(planners[part].Part.Size / size)));
        }
    }

    /// <param name="Share">Of the time limit, what it should take.</param>
    /// <param name="Deadline">The share of the limit at which it must end.</param>
    private sealed record PlanningStep(
        string Phase, double Share, double Deadline, Action<PartPlanner, Allowance> Take);
}
