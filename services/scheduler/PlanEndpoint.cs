using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.Scheduler;

internal sealed class PlanEndpoint(ISolver solver) : PlanService.PlanServiceBase
{
    public override Task Solve(
        SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context) =>
        solver.SolveAsync(Problem.Plan, request, responseStream, context.CancellationToken);

    public override Task Track(
        IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
        ServerCallContext context) =>
        solver.TrackAsync(Problem.Plan, requestStream, responseStream, context.CancellationToken);
}
