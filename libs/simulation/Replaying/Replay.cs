using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>Plays an answer as it stands, to see whether the network delivers what it promises.</summary>
public sealed class Replay : IController
{
    public string Name => "replay";

    public IControlLoop Start(LiveNetwork live)
    {
        var plan = live.Settings.Plan
            ?? throw new InvalidInputException("plan", "is required: an answer of plan, aloha or multipath");
        if (plan.Problem is not (Problem.Unspecified or Problem.Plan or Problem.Aloha or Problem.Multipath))
        {
            throw new InvalidInputException(
                "plan.problem",
                "only answers of plan, aloha and multipath say when links send; --controller wifi plays any");
        }

        if (plan.Status == PlanStatus.Infeasible)
            throw new InvalidInputException("plan.status", "an infeasible plan has nothing to play");
        if (live.Sources.ToArray().Any(source => source.Destinations.Count() > 1))
            throw new InvalidInputException("traffic", "a plan's routes cannot follow a change of destination");

        var indexed = new IndexedPlan(plan, live.Network);
        var routes = new PlannedRoutes(live, indexed);
        return plan.Problem is Problem.Aloha or Problem.Multipath
            ? new RandomAccessReplay(live, indexed, routes, fading: plan.Problem == Problem.Multipath)
            : new ScheduleReplay(live, indexed, routes);
    }
}
