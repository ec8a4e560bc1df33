using Mesh.Client;
using Mesh.Numerics;
using Mesh.V1;
using static Mesh.Bench.Networks;

namespace Mesh.Bench;

/// <summary>
/// Ploumidis, Pappas and Traganitis: Figures 3 (the toy network), 6 (the model's error) and 7 (the gains).
/// </summary>
internal sealed class MultipathPaper : IPaper
{
    private const int Runs = 10, MaxFlows = 10, Slots = 50_000;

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
        var saturated = await MapAsync(optima, run => SimulateAsync(client, run, saturated: true));
        var unsaturated = await MapAsync(optima, run => SimulateAsync(client, run, saturated: false));
        Report.Table(
            "multipath: how far replay is from the promised total (the paper's in brackets)", Columns("relays"));
        ReportDeviation("saturated", optima, saturated, [3.3, 2.5, 2.9, 3.5]);
        ReportDeviation("unsaturated", optima, unsaturated, [4.2, 4.9, 5.5, 5.7]);
        await CompareAsync(client, report, optima, unsaturated);
    }

    private static async Task SweepToyAsync(MeshClient client, Report report)
    {
        Report.Table(
            "multipath: the toy network", "threshold", "q of the two-hop path", "q of the direct path", "total");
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

    private static async Task CompareAsync(MeshClient client, Report report, Run[][] optima, double[][] delivered)
    {
        var widestGap = optima.SelectMany(runs => runs).Max(run => run.Plan.Gap);
        Report.Table(
            $"multipath: the gain of global, proven within {100 * widestGap:F1}%, over {Runs} random networks",
            Columns("over"));
        var chart = new Chart("SINR threshold", "simulated gain over the baseline, %");
        foreach (var (method, published) in Baselines)
        {
            var runs = await SolveAllAsync(client, method);
            var gains = Gains(delivered, await MapAsync(
                runs, async run => await SimulateAsync(client, await AsPublishedAsync(client, run), saturated: false)));
            var promised = Totals(optima, plan => plan.Objective);
            Row($"`{method}`, in the paper", published);
            Row("simulated", gains);
            Row("model, as published", Gains(promised, Totals(runs, plan => plan.Statistics["publishedObjective"])));
            Row("model, made valid", Gains(promised, Totals(runs, plan => plan.Objective)));
            chart.Curve(method, Thresholds.Zip(gains));
            chart.Published(Thresholds.Zip(published));
        }

        report.Plot("multipath-gains", chart);

        static double[] Gains(double[][] totals, double[][] baseline) =>
            [.. totals.Zip(baseline, (ours, theirs) => 100 * (ours.Sum() / theirs.Sum() - 1))];

        static void Row(string name, double[] gains) => Report.Row([name, .. gains.Select(gain => $"{gain:F0}%")]);
    }

    private static void ReportDeviation(string relays, Run[][] optima, double[][] delivered, double[] published)
    {
        var deviations = Totals(optima, plan => plan.Objective).Zip(
            delivered, (promised, got) => promised.Zip(got).Average(run => Math.Abs(run.Second / run.First - 1)));
        Report.Row([relays, .. deviations.Zip(published, (ours, theirs) => $"{100 * ours:F1}% ({theirs:F1}%)")]);
    }

    /// <summary>Undoes the slowing that makes a baseline's plan valid.</summary>
    private static async Task<Run> AsPublishedAsync(MeshClient client, Run run)
    {
        var (scenario, plan) = (run.Scenario.Clone(), run.Plan.Clone());
        if (plan.Method == "best-path")
        {
            var best = plan.Flows.MaxBy(flow => flow.RateMbps)!;
            var alone = scenario.Flows.Single(flow => flow.Id == best.Id);
            scenario.Flows.Clear();
            scenario.Flows.Add(alone);
            var options =
                new SolveOptions { Routes = { new FlowRoute { Flow = best.Id, Links = { best.Paths[0].Links } } } };
            return new(scenario, await client.MultipathAsync(scenario, options));
        }

        string[] firstLinks = [.. plan.Flows.SelectMany(flow => flow.Paths).Select(path => path.Links[0])];
        foreach (var id in firstLinks)
        {
            plan.Links.Single(link => link.Id == id).AccessProbability = plan.Method == "full-rate"
                ? 1
                : 1.0 / firstLinks.Length;
        }
        return new(scenario, plan);
    }

    /// <returns>The Mbit/s delivered in all.</returns>
    private static async Task<double> SimulateAsync(MeshClient client, Run run, bool saturated)
    {
        var result = await client.SimulateAsync(new()
        {
            Controller = "replay",
            Scenario = run.Scenario,
            Plan = run.Plan,
            Slots = Slots,
            SaturatedRelays = saturated,
        });
        return result.Flows.Sum(flow => flow.RateMbps);
    }

    /// <returns>By threshold, then by network.</returns>
    private static Task<Run[][]> SolveAllAsync(MeshClient client, string method) => MapAsync(
        [.. Thresholds.Select(threshold => Enumerable.Range(0, Runs).Select(run => Draw(run, threshold)).ToArray())],
        async scenario =>
            new Run(scenario, await client.MultipathAsync(scenario, new SolveOptions { Method = method })));

    /// <summary>One call at a time, so that none waits for a core while its time limit runs.</summary>
    private static async Task<TResult[][]> MapAsync<T, TResult>(T[][] table, Func<T, Task<TResult>> map)
    {
        var results = Array.ConvertAll(table, row => new TResult[row.Length]);
        foreach (var (row, mapped) in table.Zip(results))
        {
            for (var column = 0; column < row.Length; column++)
                mapped[column] = await map(row[column]);
        }

        return results;
    }

    private static double[][] Totals(Run[][] runs, Func<Plan, double> total) =>
        Array.ConvertAll(runs, row => Array.ConvertAll(row, run => total(run.Plan)));

    private static string[] Columns(string first) => [first, .. Thresholds.Select(value => $"threshold {value}")];

    /// <summary>Places are random, so consecutive nodes are random pairs with no end in common.</summary>
    private static Scenario Draw(int run, double threshold)
    {
        var random = new SeededRandom(run + 1);
        var scenario = Scatter(50, 500, TableTwo(rangeMeters: 130, exponent: 4, threshold), random);
        var flows = 2 + random.Next(MaxFlows - 1);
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

    private sealed record Run(Scenario Scenario, Plan Plan);
}
