using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Scheduler.IndependentSets;

internal sealed class IndependentSetEndpoint(SolveGate gate, Limits limits)
    : IndependentSetService.IndependentSetServiceBase
{
    private const string Method = "exact";

    public override async Task Solve(
        IndependentSetRequest request, IServerStreamWriter<IndependentSetEvent> responseStream,
        ServerCallContext context)
    {
        var (clock, cancelled) = (new SolveClock(TimeProvider.System), context.CancellationToken);
        var set = await SolveAsync(
            request, clock, progress => responseStream.WriteAsync(new() { Progress = progress }, cancelled), cancelled);
        set.SolveTime = clock.Elapsed.ToDuration();
        await responseStream.WriteAsync(new() { Set = set }, cancelled);
    }

    internal async Task<IndependentSet> SolveAsync(
        IndependentSetRequest request, SolveClock clock, Func<Progress, Task> write, CancellationToken cancelled)
    {
        var faults = new Faults();
        var options = EffectiveOptions.Read(request.Options, [(Method, Features.None)], defaultGap: 0, faults)
            .Within(limits);
        if (request.Options is { Routes.Count: > 0 })
            faults.Top.Add("options.routes", "a graph has no flows to hold to routes");
        var set = await clock.RunAsync(
            options.TimeLimit, waiting => gate.SolveAsync(Admission.New, waiting, SearchAsync), write, cancelled);
        set.StopReason = gate.Explain(set.StopReason);
        set.Warnings.Add(options.Warnings);
        set.Warnings.Add(SolveGate.QueueWarnings(clock, options.TimeLimit, set.StopReason));
        return set;

        Task<IndependentSet> SearchAsync(SolveControl control) =>
            Task.FromResult(Search(new(request, limits, faults), options.Settings, control));
    }

    private static IndependentSet Search(RequestedGraph graph, SolveSettings settings, SolveControl control)
    {
        control.Report(new("reducing"));
        var options = new SearchOptions
        {
            Gap = settings.Gap,
            Seed = settings.Seed,
            OnProgress = (weight, bound) => control.Report(new("searching", weight, bound, Gap(weight, bound))),
        };
        var result = ExactSearch.Solve(graph.Neighbours(), graph.Weights, options, control);
        var set = new IndependentSet
        {
            Method = Method,
            Vertices = { result.Vertices.Select(vertex => vertex + 1) },
            Objective = result.Weight,
            Bound = result.Bound,
            Gap = Gap(result.Weight, result.Bound),
        };
        (set.Status, set.StopReason) = set.Gap <= settings.Gap
            ? (PlanStatus.Optimal, StopReason.Gap)
            : (PlanStatus.Feasible, control.ShouldStop() ? StopReason.TimeLimit : StopReason.Finished);
        return graph.Accepts(set) ? set : throw RpcErrors.Create(
            StatusCode.Internal, "PLAN_REJECTED", "A fault in Mesh: the set failed the final check, and was not sent.");
    }

    private static double Gap(double weight, double bound) => bound <= weight ? 0 : (bound - weight) / weight;
}
