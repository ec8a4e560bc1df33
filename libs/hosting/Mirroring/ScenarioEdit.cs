using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting.Mirroring;

public sealed partial class ScenarioEdit
{
    public static ScenarioEdit Between(Scenario last, Scenario now)
    {
        var keepsInterference = Equals(last.Interference, now.Interference);
        var changed = new Scenario
        {
            Radio = now.Radio,
            Interference = keepsInterference ? null : now.Interference,
            Fairness = now.Fairness,
            Channels = now.Channels,
        };
        return new()
        {
            Changed = changed,
            Nodes = ListDelta.Between(last.Nodes, now.Nodes, node => node.Id, changed.Nodes),
            Links = ListDelta.Between(last.Links, now.Links, LinkIds.IdOrDefault, changed.Links),
            Flows = ListDelta.Between(last.Flows, now.Flows, flow => flow.Id, changed.Flows),
            KeepsInterference = keepsInterference,
        };
    }

    /// <summary>The whole scenario. The edit is used up.</summary>
    public Scenario ApplyTo(Scenario last)
    {
        var fits = Changed is not null
            && Nodes?.TryComplete(last.Nodes, Changed.Nodes, node => node.Id) == true
            && Links?.TryComplete(last.Links, Changed.Links, LinkIds.IdOrDefault) == true
            && Flows?.TryComplete(last.Flows, Changed.Flows, flow => flow.Id) == true;
        if (!fits)
            throw new InvalidInputException("scenario", "is no edit of the last one");
        if (KeepsInterference)
            Changed!.Interference = last.Interference;
        return Changed!;
    }
}
