using Mesh.Client;
using Mesh.V1;
using static Mesh.Bench.Networks;

namespace Mesh.Bench;

/// <summary>The joint scheduling paper's experiments 1 to 3: MCRFS and backpressure on a ring of 12 nodes.</summary>
internal sealed class RingPaper : IPaper
{
    private const int Size = 12, Far = 6, Slots = 40_000, Spell = 5000;
    private const double Capacity = 5;

    private static readonly string[] Controllers = ["mcrfs", "backpressure"];

    public string Name => "ring";

    public async Task ReproduceAsync(MeshClient client, Report report)
    {
        Report.Table(
            $"ring: {Slots:N0} slots; the least and greatest rates, in packets a slot",
            "experiment", "controller", "1-hop flows", "6-hop flows", "mean queue", "median delay, slots");
        ReportIdeal("alpha 1", alpha: 1);
        report.Plot("ring-queues", await RunAsync(client, "alpha 1", new() { Scenario = Ring(alpha: 1) }));
        ReportIdeal("alpha 2", alpha: 2);
        await RunAsync(client, "alpha 2", new() { Scenario = Ring(alpha: 2) });
        report.Plot("ring-bursts", await RunAsync(client, "bursts", WithBursts()));
    }

    /// <summary>A clockwise link sends a third of the time, and carries one near flow and six far ones.</summary>
    private static void ReportIdeal(string experiment, double alpha)
    {
        var ratio = Math.Pow(Far, 1 / alpha);
        var far = Capacity / 3 / (ratio + Far);
        Report.Row(experiment, "ideal", $"{ratio * far:F3}", $"{far:F3}", "", "");
    }

    private static async Task<Chart> RunAsync(MeshClient client, string experiment, SimulateRequest request)
    {
        var chart = new Chart("slot", "packets queued at a node");
        foreach (var controller in Controllers)
        {
            (request.Controller, request.Slots) = (controller, Slots);
            var run = await client.SimulateAsync(request);
            var groups = run.Flows.Select(flow => flow.RateMbps).Chunk(Size).Take(2);
            Report.Row([
                experiment, $"`{controller}`", .. groups.Select(rates => $"{rates.Min():F3} to {rates.Max():F3}"),
                $"{run.MeanQueuePackets:F1}", $"{run.Delay.P50Slots}"]);
            chart.Queues(run);
        }

        return chart;
    }

    /// <summary>Network N2: two more far flows, outside rate control, that are off and on by turns.</summary>
    private static SimulateRequest WithBursts()
    {
        var request = new SimulateRequest { Scenario = Ring(alpha: 1) };
        foreach (var flow in (Flow[])[FlowBetween(0, Far), FlowBetween(Far, 0)])
        {
            flow.Id = $"burst {flow.Id}";
            request.Scenario.Flows.Add(flow);
            request.Traffic.Add(new FlowTraffic
            {
                Flow = flow.Id,
                RateMbps = 1.67,
                Uncontrolled = true,
                StartSlot = Spell,
                OnOff = new() { OnSlots = Spell, OffSlots = Spell },
            });
        }

        return request;
    }

    /// <summary>Network N1: all links run both ways, but for two that run only clockwise.</summary>
    private static Scenario Ring(double alpha)
    {
        var nodes = Enumerable.Range(0, Size);
        return new()
        {
            Nodes = { nodes.Select(node => new Node { Id = $"{node}" }) },
            Links =
            {
                nodes.Select(node => LinkBetween(node, (node + 1) % Size, Capacity)),
                nodes.Except([0, Far]).Select(node => LinkBetween(node, node - 1, Capacity)),
            },
            Flows =
            {
                nodes.Select(node => FlowBetween(node, (node + 1) % Size)),
                nodes.Select(node => FlowBetween(node, (node + Far) % Size)),
            },
            Fairness = new() { Alpha = alpha },
        };
    }
}
