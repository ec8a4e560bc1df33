using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SolverDual.Aloha;

internal sealed class AlohaEndpoint(ISolver solver) : AlohaService.AlohaServiceBase
{
    public override Task Solve(
        SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context) =>
        solver.SolveAsync(Problem.Aloha, request, responseStream, context.CancellationToken);

    public override Task Track(
        IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
        ServerCallContext context) =>
        solver.TrackAsync(Problem.Aloha, requestStream, responseStream, context.CancellationToken);
}
