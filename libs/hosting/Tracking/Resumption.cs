using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Rebuilds the state of a <c>Track</c> call that another worker began.</summary>
internal static class Resumption
{
    /// <param name="network">What the start's scenario was read as.</param>
    public static ChangingScenario Restore(TrackStart start, Network network, Limits limits)
    {
        if (start.Resume.Plan is not { } plan)
            throw new InvalidInputException("resume.plan", "is required");
        if (plan.Flows.DistinctBy(flow => flow.Id).Count() < plan.Flows.Count
            || plan.Links.DistinctBy(link => link.Id).Count() < plan.Links.Count)
        {
            throw new InvalidInputException("resume.plan", "lists a flow or a link twice");
        }

        var scenario = new ChangingScenario(start.Scenario, network, limits);
        foreach (var (index, change) in start.Resume.Changes.Index())
        {
            try
            {
                scenario.Apply(change);
            }
            catch (InvalidInputException invalid) when (!invalid.PastLimit)
            {
                throw new InvalidInputException([.. invalid.Faults.Select(fault =>
                    fault with { Field = $"resume.changes[{index}].{fault.Field}" })]);
            }
        }

        return scenario;
    }
}
