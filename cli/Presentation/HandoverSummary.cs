using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A handover for people: a row for each stage, and the links that it interrupts.</summary>
internal static class HandoverSummary
{
    public static void Write(Handover handover)
    {
        Terminal.Line(handover.Stages.Count == 0
            ? "No stages: the nodes already hold the new plan."
            : $"{Wording.Count(handover.Stages.Count, "stage")}, checked. Within each, nodes may act in any order.");
        TextTable.Write(["stage", "nodes", "actions"], handover.Stages.Select(Row));
        if (handover.InterruptedLinks.Count == 0)
            return;
        Terminal.Line();
        Terminal.Line($"Retuning interrupts {Wording.Some("link", handover.InterruptedLinks)}.");
    }

    private static string[] Row(HandoverStage stage, int index)
    {
        List<string> nodes =
        [
            .. stage.Rates.Select(action => action.Node),
            .. stage.Airtime.Select(action => action.Node),
            .. stage.NextHops.Select(action => action.Node),
        ];
        return [$"{index + 1}. {Name(stage.Kind)}", $"{nodes.Distinct().Count():N0}", $"{nodes.Count:N0}"];
    }

    private static string Name(HandoverStageKind kind) => kind switch
    {
        HandoverStageKind.LowerRates => "lower rates",
        HandoverStageKind.ReleaseAirtime => "release airtime",
        HandoverStageKind.TakeAirtime => "take airtime",
        HandoverStageKind.SwitchNextHops => "switch next hops",
        HandoverStageKind.RaiseRates => "raise rates",
        HandoverStageKind.RemoveNextHops => "remove next hops",
        _ => $"{kind}",
    };
}
