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
        WriteRest(result.Flows.Count);
    }

    public static void Write(WifiSimulationResult result)
    {
        var (tries, failures) = (result.Links.Sum(link => link.Tries), result.Links.Sum(link => link.Failures));
        Terminal.Line(
            $"802.11: {Figures.Short(result.Seconds)} s in {Figures.Seconds(result.RunTime)}. " +
            $"{failures:N0} of {tries:N0} tries failed, " +
            $"and {result.Links.Sum(link => link.Lost):N0} packets were lost.");
        Terminal.Line(
            $"Mbit/s: {Figures.Short(result.Flows.Sum(flow => flow.RateMbps))} delivered, " +
            $"{Figures.Short(result.Flows.Sum(flow => flow.PromisedMbps))} promised.");
        var worst =
            result.Flows.OrderBy(flow => flow.PromisedMbps > 0 ? flow.RateMbps / flow.PromisedMbps : double.MaxValue);
        TextTable.Write(
            ["flow", "Mbit/s", "promised", "off by", "mean delay (ms)"], worst.Take(FlowsShown).Select(flow => new[]
        {
            flow.Id, Figures.Short(flow.RateMbps), Figures.Short(flow.PromisedMbps),
            Deviation(flow.RateMbps, flow.PromisedMbps),
            flow.HasMeanDelaySeconds ? Figures.Short(1000 * flow.MeanDelaySeconds) : "-",
        }));
        WriteRest(result.Flows.Count);
    }

    private static void WriteRest(int flows)
    {
        if (flows > FlowsShown)
            Terminal.Line($"… and {flows - FlowsShown:N0} more; see --json.");
    }

    private static string Deviation(double rate, double promised) =>
        promised > 0 ? $"{rate / promised - 1:+0.0%;-0.0%;0.0%}" : "-";

    private static string[] Row(SimulatedFlow flow)
    {
        var deviation = Deviation(flow.RateMbps, flow.PromisedMbps);
        string[] promise = flow.HasPromisedMbps ? [Figures.Short(flow.PromisedMbps), deviation] : [];
        string[] delay = flow.Delay is null
            ? ["-", "-"]
            : [Figures.Short(flow.MeanDelaySlots), $"{flow.Delay.P99Slots:N0}"];
        return [flow.Id, Figures.Short(flow.RateMbps), .. promise, .. delay];
    }
}
