using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>Kolar, Abu-Ghazaleh and Mähönen, section IV: 95% of random networks settle within 5 rounds.</summary>
internal sealed class RoutesPaper : IPaper
{
    private const int Runs = 100, Rounds = 5;

    public string Name => "routes";

    public async Task ReproduceAsync(MeshClient client, Report report)
    {
        var (settledAfter, busy, fewestHopsBusy) = (new List<double>(), 0.0, 0.0);
        for (var seed = 0; seed < Runs; seed++)
        {
            var scenario = ScenarioGenerator.Generate(new() { Nodes = 200, Flows = 10, Seed = seed });
            var plan = await client.RoutesAsync(scenario, new SolveOptions { Method = "decomposition", Seed = seed });
            if (plan.Statistics["settled"] == 1)
                settledAfter.Add(plan.Statistics["rounds"]);
            busy += plan.Objective;
            var baseline = await client.RoutesAsync(scenario, new SolveOptions { Method = "fewest-hops" });
            fewestHopsBusy += baseline.Objective;
        }

        Report.Table($"routes: decomposition on {Runs} random networks", "", "Mesh", "paper");
        Report.Row($"settled within {Rounds} rounds", $"{PercentWithin(Rounds):F0}%", "95%");
        Report.Row("busy time against fewest hops", Report.Gain(busy, fewestHopsBusy), "not given");

        var chart = new Chart("rounds", "networks settled, %");
        var most = (int)settledAfter.Append(Rounds).Max();
        chart.Curve("decomposition", Enumerable.Range(1, most).Select(n => ((double)n, PercentWithin(n))));
        report.Plot("routes-rounds", chart);

        double PercentWithin(int rounds) => 100.0 * settledAfter.Count(taken => taken <= rounds) / Runs;
    }
}
