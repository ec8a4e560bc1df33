using Mesh.Client;
using Mesh.V1;
using static Mesh.Bench.Networks;

namespace Mesh.Bench;

/// <summary>Wu and Liao, Table III: the rounds that the price algorithm takes on 16 tandems.</summary>
internal sealed class RatesPaper : IPaper
{
    /// <summary>The paper's distance from the optimal rates, in Mbit/s.</summary>
    private const double Tolerance = 1e-4;

    private static readonly int[] Sizes = [6, 10, 15, 20];

    private static readonly Pattern[] Patterns =
    [
        new("three flows", [24, 30, 31, 31], last => [(0, last), (0, 1), (last - 1, last)]),
        new("mutual", [17, 40, 63, 75], last => [(0, last), .. Enumerable.Range(0, last).Select(n => (n, n + 1))]),
        new("aggregate", [19, 23, 27, 37], last => [.. Enumerable.Range(0, last).Select(node => (node, last))]),
        new("reverse", [21, 37, 52, 70], last => [(0, last), (last, 0), (2, 0), (2, last)]),
    ];

    public string Name => "rates";

    public async Task ReproduceAsync(MeshClient client, Report report)
    {
        Report.Table(
            "rates: rounds of gradient (the paper's in brackets), and the largest error in a rate",
            ["flows", .. Sizes.Select(nodes => $"{nodes} nodes"), "error, Mbit/s"]);
        var chart = new Chart("nodes", "rounds", logarithmic: true);
        foreach (var pattern in Patterns)
        {
            var runs = new List<(double Rounds, double Error)>();
            foreach (var nodes in Sizes)
                runs.Add(await ConvergeAsync(client, Tandem(nodes, pattern)));
            Report.Row([
                pattern.Name, .. runs.Zip(pattern.Rounds, (run, published) => $"{run.Rounds} ({published})"),
                $"{runs.Max(run => run.Error):0.0e0}"]);
            chart.Curve(pattern.Name, Sizes.Zip(runs, (nodes, run) => ((double)nodes, run.Rounds)));
            chart.Published(Sizes.Zip(pattern.Rounds, (nodes, rounds) => ((double)nodes, (double)rounds)));
        }

        report.Plot("rates-rounds", chart);
    }

    /// <summary>The method stops on a gap, so the gap is narrowed until the rates meet the paper's test.</summary>
    private static async Task<(double Rounds, double Error)> ConvergeAsync(MeshClient client, Scenario tandem)
    {
        const double LeastGap = 1e-12;
        var optimum = await client.RatesAsync(tandem, new SolveOptions { Gap = LeastGap });
        for (var gap = 1e-7; ; gap /= 10)
        {
            var plan = await client.RatesAsync(tandem, new SolveOptions { Method = "gradient", Gap = gap });
            var error = plan.Flows.Zip(optimum.Flows, (flow, best) => Math.Abs(flow.RateMbps - best.RateMbps)).Max();
            if (error < Tolerance || gap <= LeastGap)
                return (plan.Statistics["rounds"], error);
        }
    }

    private static Scenario Tandem(int nodes, Pattern pattern) => new()
    {
        Nodes = { Enumerable.Range(0, nodes).Select(node => NodeAt(node, 100 * node, 0)) },
        Flows = { pattern.Flows(nodes - 1).Select(ends => FlowBetween(ends.From, ends.To)) },
        Radio = new()
        {
            TxPowerWatts = 2e-4,
            NoiseWatts = 1e-12,
            PathLossExponent = 4,
            SnrThreshold = 1.8,
            SinrThreshold = 1.5,
            CapacityMbps = 2,
        },
        Interference = new() { Model = InterferenceModel.Budget },
    };

    /// <param name="Rounds">The paper's, for each size.</param>
    /// <param name="Flows">Given the number of the last node.</param>
    private sealed record Pattern(string Name, int[] Rounds, Func<int, (int From, int To)[]> Flows);
}
