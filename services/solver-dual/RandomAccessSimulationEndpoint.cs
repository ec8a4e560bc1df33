using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SolverDual;

internal sealed class RandomAccessSimulationEndpoint(ISimulator simulator)
    : RandomAccessSimulationService.RandomAccessSimulationServiceBase
{
    public override Task Simulate(
        SimulateRequest request, IServerStreamWriter<SimulateEvent> responseStream, ServerCallContext context) =>
        simulator.SimulateAsync(request, responseStream, context.CancellationToken);
}
