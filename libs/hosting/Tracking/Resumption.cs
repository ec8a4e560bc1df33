using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Rebuilds the state of a <c>Track</c> call that another worker began.</summary>
internal static class Resumption
{
    /// <param name="scenario">That of the start. It is changed, and returned.</param>
    public static ChangingScenario Restore(TrackStart start, ChangingScenario scenario)
    {
        if (start.Resume.Plan is not { } plan)
            throw new InvalidInputException("resume.plan", "is required");
        if (plan.Flows.DistinctBy(flow => flow.Id).Count() < plan.Flows.Count
            || plan.Links.DistinctBy(link => link.Id).Count() < plan.Links.Count)
        {
            throw new InvalidInputException("resume.plan", "lists a flow or a link twice");
        }

        if (start.Resume.PlanNumber < 0)
            throw new InvalidInputException("resume.planNumber", $"must be 0 or more, not {start.Resume.PlanNumber}");

        foreach (var (index, change) in start.Resume.Changes.Index())
        {
            try
            {
                scenario.Apply(change);
            }
            catch (InvalidInputException invalid) when (!invalid.PastLimit)
            {
                throw invalid.Within($"resume.changes[{index}]");
            }
        }

        return scenario;
    }
}
