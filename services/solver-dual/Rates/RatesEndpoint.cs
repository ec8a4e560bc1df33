using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SolverDual.Rates;

internal sealed class RatesEndpoint(ISolver solver) : RatesService.RatesServiceBase
{
    public override Task Solve(
        SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context) =>
        solver.SolveAsync(Problem.Rates, request, responseStream, context.CancellationToken);

    public override Task Track(
        IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
        ServerCallContext context) =>
        solver.TrackAsync(Problem.Rates, requestStream, responseStream, context.CancellationToken);
}
