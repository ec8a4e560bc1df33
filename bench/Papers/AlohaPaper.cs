using Mesh.Client;
using Mesh.Numerics;
using Mesh.V1;
using static Mesh.Bench.Networks;

namespace Mesh.Bench;

/// <summary>The Aloha paper's section VI: the joint design against two baselines, and online control.</summary>
internal sealed class AlohaPaper : IPaper
{
    private const int Runs = 10, Sources = 4;

    private static readonly string[] Methods = ["sca", "fixed-routes", "contention-graph"];

    public string Name => "aloha";

    public async Task ReproduceAsync(MeshClient client, Report report)
    {
        await CompareAsync(client, report);
        await RunOnlineAsync(client, report);
    }

    private static async Task RunOnlineAsync(MeshClient client, Report report)
    {
        const int Slots = 200_000;
        (int A, int B)[] pairs = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 5), (4, 5), (4, 6), (5, 6)];
        var nodes = Enumerable.Range(1, 6).ToArray();
        var scenario = new Scenario
        {
            Nodes = { nodes.Select(node => new Node { Id = $"{node}" }) },
            Links = { pairs.SelectMany(p => (Link[])[LinkBetween(p.A, p.B, 1), LinkBetween(p.B, p.A, 1)]) },
            Flows = { nodes[^2..].SelectMany(to => nodes.Except([to]).Select(from => FlowBetween(from, to))) },
        };
        var plan = await client.AlohaAsync(scenario);
        SimulateRequest[] requests =
            [new() { Controller = "aloha-online" }, new() { Controller = "replay", Plan = plan }];

        Report.Table(
            $"aloha: {Slots:N0} slots on six nodes", "controller", "fair rate, Mbit/s", "mean queue", "peak queue");
        var chart = new Chart("slot", "packets queued at a node");
        foreach (var request in requests)
        {
            (request.Scenario, request.Slots) = (scenario, Slots);
            var run = await client.SimulateAsync(request);
            var fairRate = Math.Exp(run.Flows.Average(flow => Math.Log(flow.RateMbps)));
            Report.Row(
                $"`{run.Controller}`", $"{fairRate:F4}", $"{run.MeanQueuePackets:F1}", $"{run.PeakQueuePackets}");
            chart.Queues(run);
        }

        report.Plot("aloha-queues", chart);
    }

    private static async Task CompareAsync(MeshClient client, Report report)
    {
        Report.Table(
            $"aloha: means over {Runs} random networks",
            "alpha", "method", "utility", "fair rate, Mbit/s", "gain of `sca`", "networks where `sca` gains over 1%");
        var chart = new Chart("network", "fair rate at alpha 1, Mbit/s");
        foreach (var alpha in (int[])[1, 2])
        {
            double[]? joint = null;
            foreach (var method in Methods)
            {
                var utilities = new List<double>();
                for (var seed = 1; seed <= Runs; seed++)
                {
                    var plan = await client.AlohaAsync(Draw(seed, alpha), new SolveOptions { Method = method });
                    utilities.Add(plan.Objective);
                }

                double[] rates = [.. utilities.Select(utility => FairRate(utility, alpha))];
                Report.Row(
                    $"{alpha}", $"`{method}`", $"{utilities.Average():F2}", $"{rates.Average():F4}",
                    joint is null ? "" : Report.Gain(joint.Sum(), rates.Sum()),
                    $"{joint?.Zip(rates).Count(pair => pair.First > 1.01 * pair.Second)}");
                joint ??= rates;
                if (alpha == 1)
                    chart.Curve(method, rates.Select((rate, index) => (index + 1.0, rate)));
            }
        }

        report.Plot("aloha-rates", chart);
    }

    /// <summary>The equal rate that would give the same utility.</summary>
    private static double FairRate(double utility, double alpha) =>
        alpha == 1 ? Math.Exp(utility / Sources) : Math.Pow((1 - alpha) * utility / Sources, 1 / (1 - alpha));

    /// <summary>Places are random, so the first nodes are as good a draw of ends as any.</summary>
    private static Scenario Draw(int seed, double alpha)
    {
        var scenario = Scatter(15, 1000, new() { RangeMeters = 350, CapacityMbps = 1 }, new SeededRandom(seed));
        scenario.Flows.Add(Enumerable.Range(1, Sources).Select(source => FlowBetween(source, 0)));
        scenario.Fairness = new() { Alpha = alpha };
        return scenario;
    }
}
