using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Two real schedulers behind a gateway, inside this process.</summary>
public sealed class ReplicatedAdviceTests
{
    private static readonly int[] Wires = [10, 20, 40, 80];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Spread_or_not_the_best_uplinks_are_those_behind_the_slowest_wires()
    {
        await using var mesh = new Mocks();
        var interference = $"--Interference={await mesh.AddAsync(Interference.Program.Host)}";
        var one = await mesh.AddAsync(Scheduler.Program.Host, interference);
        var two = await mesh.AddAsync(Scheduler.Program.Host, interference);
        await mesh.StartGatewayAsync($"{one},{two}", "--HealthCheckSeconds=0");
        var request = new AdviseRequest
        {
            Scenario = Star(),
            Question = Question.Gateway,
            Top = 3,
            Options = new() { Gap = 1e-4, TimeLimit = new() { Seconds = 60 } },
        };

        List<int> totals = [];
        foreach (var spread in (bool[])[false, true])
        {
            using var client = new MeshClient(new(mesh.Gateway.Urls.First()), new() { SpreadAdvice = spread });
            var offer = await client.ListMethodsAsync(Cancelled);
            var advice = await client.AdviseAsync(Problem.Plan, request, cancellationToken: Cancelled);

            // An uplink of 100 Mbit/s adds to one of four rates, and the fair rate is their geometric mean.
            Assert.All(offer.Methods, method => Assert.Equal(2, method.Replicas));
            Assert.Equal(["10", "20", "40"], advice.Findings.Select(finding => finding.Node));
            foreach (var (finding, mbps) in advice.Findings.Zip(Wires))
                Assert.Equal(Math.Pow(1 + 100.0 / mbps, 1.0 / Wires.Length) - 1, finding.Gain, 1e-3);
            Assert.Equal((true, 0), (advice.FirstIsProven, advice.Counts.NotTried));
            totals.Add(advice.Counts.Total);
        }

        Assert.Equal(totals[0], totals[1]);
    }

    /// <summary>A gateway with a wire and a download to each other node, which is named by the wire's Mbit/s.</summary>
    private static Scenario Star() => new()
    {
        Nodes = { new Node { Id = "hub", Gateway = true }, Wires.Select(mbps => new Node { Id = $"{mbps}" }) },
        Links =
        {
            Wires.Select(mbps => new Link { Source = "hub", Target = $"{mbps}", CapacityMbps = mbps, Wired = true }),
        },
        Flows =
        {
            Wires.Select(mbps => new Flow { Id = $"{mbps}", Sources = { "hub" }, Destinations = { $"{mbps}" } }),
        },
    };
}
