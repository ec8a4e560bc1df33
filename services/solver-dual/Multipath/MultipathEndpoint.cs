using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SolverDual.Multipath;

internal sealed class MultipathEndpoint(ISolver solver) : MultipathService.MultipathServiceBase
{
    public override Task Solve(
        SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context) =>
        solver.SolveAsync(Problem.Multipath, request, responseStream, context.CancellationToken);

    public override Task Track(
        IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
        ServerCallContext context) =>
        solver.TrackAsync(Problem.Multipath, requestStream, responseStream, context.CancellationToken);
}
