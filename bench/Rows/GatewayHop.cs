using Mesh.Cli;
using Mesh.Client;
using Mesh.Formats;

namespace Mesh.Bench;

/// <summary>What the gateway adds to a small solve.</summary>
internal sealed class GatewayHop : IMeasurement
{
    private const int Calls = 1000;

    public string Name => "gateway-hop";

    public string Method =>
        $"rates on a small network, through the gateway and straight to the worker by turns; medians of {Calls:N0} " +
        "calls each, after as many to warm up";

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        // The gateway is first, and the workers follow in their order.
        var worker =
            (await setup.Cluster.Started).Skip(1).Zip(Worker.All).Single(one => one.Second == Worker.SolverDual);
        using var direct = new MeshClient(new(worker.First.Urls.Single()));
        foreach (var (name, scenario) in setup.Scenarios(new GeneratorOptions { Shape = Shape.Line, Nodes = 4 }))
        {
            Sample through = new(), straight = new();
            for (var call = 0; call < 2 * Calls; call++)
            {
                if (call == Calls)
                    (through, straight) = (new(), new());
                var proxied = await through.TimeAsync(() => setup.Client.RatesAsync(scenario));
                var plan = await straight.TimeAsync(() => direct.RatesAsync(scenario));
                if (!plan.Flows.Equals(proxied.Flows))
                    throw new InvalidOperationException("The gateway's answer is not the worker's.");
            }

            yield return $"{name}, through the gateway {through.Median:0.00} ms, straight {straight.Median:0.00} ms, " +
                $"{through.Median - straight.Median:0.00} ms added, ratio {through.Median / straight.Median:0.00}";
        }
    }
}
