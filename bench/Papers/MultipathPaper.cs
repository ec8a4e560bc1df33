using Mesh.Client;
using Mesh.Numerics;
using Mesh.V1;
using static Mesh.Bench.Networks;

namespace Mesh.Bench;

/// <summary>Ploumidis, Pappas and Traganitis: the toy network of Figure 3, and the gains of Figure 7.</summary>
internal sealed class MultipathPaper : IPaper
{
    private const int Runs = 10, MostFlows = 10;

    private static readonly double[] Thresholds = [0.5, 1, 1.5, 2];

    /// <summary>With the paper's gain at each threshold, in percent.</summary>
    private static readonly (string Method, double[] Gains)[] Baselines =
    [
        ("best-path", [204.0, 180.0, 168.5, 156.2]),
        ("full-rate", [32.4, 41.3, 51.3, 64.2]),
        ("round-robin", [52.8, 48.1, 45.2, 42.8]),
    ];

    public string Name => "multipath";

    public async Task ReproduceAsync(MeshClient client, Report report)
    {
        await SweepToyAsync(client, report);
        var optima = await SolveAllAsync(client, "global");
        await CompareAsync(client, report, optima);
    }

    private static async Task SweepToyAsync(MeshClient client, Report report)
    {
        Report.Table("multipath: the toy network", "threshold", "q of the two-hop path", "q of the direct path", "total");
        var points = new List<(double Threshold, double Relayed, double Direct, double Total)>();
        for (var threshold = 0.25; threshold <= 2; threshold += 0.25)
        {
            var plan = await client.MultipathAsync(Toy(threshold), new SolveOptions { Gap = 1e-6 });
            points.Add((threshold, Access(plan, "1>2"), Access(plan, "3>0"), plan.Objective));
            Report.Row($"{threshold}", $"{points[^1].Relayed:F3}", $"{points[^1].Direct:F3}", $"{plan.Objective:F3}");
        }

        var chart = new Chart("SINR threshold", "packets a slot");
        chart.Curve("sent, two-hop path", points.Select(point => (point.Threshold, point.Relayed)));
        chart.Curve("sent, direct path", points.Select(point => (point.Threshold, point.Direct)));
        chart.Curve("delivered in all", points.Select(point => (point.Threshold, point.Total)));
        report.Plot("multipath-toy", chart);

        static double Access(Plan plan, string id) =>
            plan.Links.FirstOrDefault(link => link.Id == id)?.AccessProbability ?? 0;
    }

    private static async Task CompareAsync(MeshClient client, Report report, Plan[][] optima)
    {
        Report.Table(
            $"multipath: the gain of global in total rate over {Runs} random networks (the paper's in brackets); " +
            $"its widest proven gap is {100 * optima.SelectMany(plans => plans).Max(plan => plan.Gap):F1}%",
            ["over", .. Thresholds.Select(threshold => $"threshold {threshold}")]);
        var chart = new Chart("SINR threshold", "gain over the baseline, %");
        foreach (var (method, published) in Baselines)
        {
            var plans = await SolveAllAsync(client, method);
            var gains = Gains(plans, plan => plan.Statistics["publishedObjective"]);
            Report.Row([$"`{method}`, as published", .. gains.Zip(published, (a, b) => $"{a:F0}% ({b:F0}%)")]);
            Report.Row([$"`{method}`, made valid", .. Gains(plans, plan => plan.Objective).Select(g => $"{g:F0}%")]);
            chart.Curve(method, Thresholds.Zip(gains));
            chart.Published(Thresholds.Zip(published));
        }

        report.Plot("multipath-gains", chart);

        double[] Gains(Plan[][] baseline, Func<Plan, double> total) =>
            [.. optima.Zip(baseline, (best, plans) => 100 * (best.Sum(plan => plan.Objective) / plans.Sum(total) - 1))];
    }

    /// <returns>By threshold, then by network.</returns>
    private static async Task<Plan[][]> SolveAllAsync(MeshClient client, string method)
    {
        var plans = Array.ConvertAll(Thresholds, _ => new Plan[Runs]);
        foreach (var (index, threshold) in Thresholds.Index())
        {
            for (var run = 0; run < Runs; run++)
                plans[index][run] = await client.MultipathAsync(Draw(run, threshold), new SolveOptions { Method = method });
        }

        return plans;
    }

    /// <summary>Places are random, so consecutive nodes are random pairs with no end in common.</summary>
    private static Scenario Draw(int run, double threshold)
    {
        var random = new SeededRandom(run + 1);
        var scenario = Scatter(50, 500, TableTwo(rangeMeters: 130, exponent: 4, threshold), random);
        var flows = 2 + random.Next(MostFlows - 1);
        scenario.Flows.Add(Enumerable.Range(0, flows).Select(flow => FlowBetween(2 * flow, 2 * flow + 1)));
        return scenario;
    }

    private static Scenario Toy(double threshold)
    {
        var scenario = new Scenario
        {
            Nodes = { NodeAt(0, 800, 0), NodeAt(1, 0, 0), NodeAt(2, 400, 0), NodeAt(3, 0, 400) },
            Flows = { FlowBetween(1, 0), FlowBetween(3, 0) },
            Radio = TableTwo(rangeMeters: 900, exponent: 3, threshold),
        };
        scenario.Nodes[2].RelayProbability = 0.5;
        scenario.Flows[0].Path.Add(["1", "2", "0"]);
        scenario.Flows[1].Path.Add(["3", "0"]);
        return scenario;
    }

    private static Radio TableTwo(double rangeMeters, double exponent, double threshold) => new()
    {
        RangeMeters = rangeMeters,
        CapacityMbps = 1,
        TxPowerWatts = 0.1,
        NoiseWatts = 7e-11,
        PathLossExponent = exponent,
        SinrThreshold = threshold,
    };
}
