using Grpc.Core;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.SolverDual.Wifi;

internal sealed class WifiSimulationEndpoint(SimulationClock clock, Limits limits)
    : WifiSimulationService.WifiSimulationServiceBase
{
    public override async Task Simulate(
        WifiSimulateRequest request, IServerStreamWriter<WifiSimulateEvent> responseStream, ServerCallContext context)
    {
        var cancelled = context.CancellationToken;
        var result = await clock.RunAsync(
            request.TimeLimit, RunAsync,
            progress => responseStream.WriteAsync(new() { Progress = progress }, cancelled), cancelled);
        await responseStream.WriteAsync(new() { Result = result }, cancelled);

        Task<WifiSimulationResult> RunAsync(SolveControl control)
        {
            control.Report(new("simulating"));
            return Task.FromResult(new WifiReplay(request, limits).Run(control));
        }
    }
}
