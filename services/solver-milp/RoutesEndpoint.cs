using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SolverMilp;

internal sealed class RoutesEndpoint(ISolver solver) : RoutesService.RoutesServiceBase
{
    public override Task Solve(
        SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context) =>
        solver.SolveAsync(Problem.Routes, request, responseStream, context.CancellationToken);

    public override Task Track(
        IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
        ServerCallContext context) =>
        solver.TrackAsync(Problem.Routes, requestStream, responseStream, context.CancellationToken);
}
