using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.Scheduler;

internal sealed class ScheduledSimulationEndpoint(ISimulator simulator)
    : ScheduledSimulationService.ScheduledSimulationServiceBase
{
    public override Task Simulate(
        SimulateRequest request, IServerStreamWriter<SimulateEvent> responseStream, ServerCallContext context) =>
        simulator.SimulateAsync(request, responseStream, context.CancellationToken);
}
