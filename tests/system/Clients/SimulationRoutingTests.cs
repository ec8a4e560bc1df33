using Mesh.Cli;
using Mesh.Client;
using Mesh.Simulation;
using Mesh.SolverDual.Aloha;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

public sealed class SimulationRoutingTests
{
    [Fact]
    public async Task A_controller_of_any_name_is_found_and_an_unknown_one_gets_every_services_list()
    {
        var cancelled = TestContext.Current.CancellationToken;
        await using var cluster = new LocalCluster(
            [Worker.Interference, Worker.Scheduler, Worker.SolverDual],
            overrides: services =>
            {
                if (services.Any(service => service.ImplementationType == typeof(OnlineController)))
                    services.AddSingleton<IController, Renamed>();
            });
        using var client = new MeshClient(cluster.Address);

        foreach (var name in (string[])["mine", "backpressure", "mine"])
            Assert.Equal(name, (await SimulateAsync(name)).Controller);
        var error = await Assert.ThrowsAsync<MeshException>(() => SimulateAsync("nobody's"));

        Assert.All(["backpressure", "mine"], name => Assert.Contains(name, error.Message));

        Task<V1.SimulationResult> SimulateAsync(string controller) => client.SimulateAsync(
            new() { Scenario = Scenarios.OneLink(), Controller = controller, Slots = 10 }, null, null, cancelled);
    }

    private sealed class Renamed : IController
    {
        public string Name => "mine";

        public IControlLoop Start(LiveNetwork network) => new OnlineController().Start(network);
    }
}
