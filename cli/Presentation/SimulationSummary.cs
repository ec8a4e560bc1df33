using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A simulation's result, for a person.</summary>
internal static class SimulationSummary
{
    private const int FlowsShown = 20;

    public static void Write(SimulationResult result)
    {
        var packets = result.Packets;
        Terminal.Line(
            $"{result.Controller}: {Wording.Count(result.Slots, "slot")} ({result.WarmupSlots:N0} of warm-up) " +
            $"in {Figures.Seconds(result.RunTime)}, {Wording.Count(result.Collisions, "collision")}.");
        Terminal.Line(
            $"Packets: {packets.Sent:N0} sent, {packets.Delivered:N0} delivered, {packets.Queued:N0} queued, " +
            $"{packets.Dropped:N0} dropped.");
        Terminal.Line(
            $"Queue at a node: mean {Figures.Short(result.MeanQueuePackets)}, peak {result.PeakQueuePackets:N0}.");

        string[] promise = result.Flows.Any(flow => flow.HasPromisedMbps) ? ["promised", "off by"] : [];
        TextTable.Write(
            ["flow", "Mbit/s", .. promise, "mean delay (slots)", "p99"], result.Flows.Take(FlowsShown).Select(Row));
        if (result.Flows.Count > FlowsShown)
            Terminal.Line($"… and {result.Flows.Count - FlowsShown:N0} more; see --json.");
    }

    private static string[] Row(SimulatedFlow flow)
    {
        var deviation = flow.PromisedMbps > 0 ? $"{flow.RateMbps / flow.PromisedMbps - 1:+0.0%;-0.0%;0.0%}" : "-";
        string[] promise = flow.HasPromisedMbps ? [Figures.Short(flow.PromisedMbps), deviation] : [];
        string[] delay = flow.Delay is null
            ? ["-", "-"]
            : [Figures.Short(flow.MeanDelaySlots), $"{flow.Delay.P99Slots:N0}"];
        return [flow.Id, Figures.Short(flow.RateMbps), .. promise, .. delay];
    }
}
