namespace Mesh.V1;

public sealed partial class PlanDelta
{
    /// <summary>Leaves out of a plan the flows and links that are exactly as in the one before.</summary>
    /// <returns>The rest of the plan, which shares its parts with the whole.</returns>
    public static (Plan Changed, PlanDelta Delta) Between(Plan last, Plan now)
    {
        var rest = new Plan
        {
            Status = now.Status,
            Problem = now.Problem,
            Method = now.Method,
            StopReason = now.StopReason,
            Objective = now.Objective,
            SolveTime = now.SolveTime,
            QueueTime = now.QueueTime,
            Nodes = { now.Nodes },
            Warnings = { now.Warnings },
            Infeasibility = now.Infeasibility,
            Options = now.Options,
            Statistics = { now.Statistics },
            ProofBasis = now.ProofBasis,
            Certificate = now.Certificate,
            CongestedGroups = { now.CongestedGroups },
            HiddenSenders = { now.HiddenSenders },
        };
        if (now.HasBound)
            rest.Bound = now.Bound;
        if (now.HasGap)
            rest.Gap = now.Gap;
        return (rest, new()
        {
            Flows = ListDelta.Between(last.Flows, now.Flows, flow => flow.Id, rest.Flows),
            Links = ListDelta.Between(last.Links, now.Links, link => link.Id, rest.Links),
        });
    }

    /// <summary>Puts back what was left out of a plan, which then shares entries with the last.</summary>
    /// <returns>False if the delta cannot have been made from that plan.</returns>
    public bool TryComplete(Plan last, Plan changed) =>
        (Flows ?? new()).TryComplete(last.Flows, changed.Flows, flow => flow.Id)
        && (Links ?? new()).TryComplete(last.Links, changed.Links, link => link.Id);
}
