using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>Answers <c>Advise</c> with any method: it validates, takes one turn, and streams a consultation.</summary>
internal sealed class Adviser(
    Jobs jobs, InterferenceClient interference, SolveGate gate, TimeProvider time, ILogger<Solver> logger)
{
    public async Task AdviseAsync(
        Problem problem, AdviseRequest request, IServerStreamWriter<AdviseEvent> events, CancellationToken cancelled)
    {
        var (clock, faults) = (new SolveClock(time), new Faults());
        var (job, inquiry) = (jobs.Choose(problem, request.Options, faults), new Inquiry(request, faults));
        var bulletin = new Bulletin();
        var advice = await clock.RunAsync(
            job.Options.TimeLimit, waiting => gate.SolveAsync(job.Admission, waiting, ConsultAsync), WriteAsync,
            cancelled);
        (advice.StopReason, advice.SolveTime) = (gate.Explain(advice.StopReason), clock.Elapsed.ToDuration());
        if (advice.StopReason != StopReason.Finished)
            advice.Warnings.Add(SolveGate.QueueWarnings(clock, job.Options.TimeLimit, advice.StopReason));
        await events.WriteAsync(new() { Advice = advice }, cancelled);

        async Task<Advice> ConsultAsync(SolveControl control)
        {
            var network = jobs.Validate(request.Scenario, job, faults);
            var scenario = new ChangingScenario(request.Scenario, network, network.Limits);
            inquiry.Require(scenario, network);
            using var whole = new Stint(control, job.Options.TimeLimit - clock.Elapsed, time);
            using var workshop = new Workshop(job, network, interference, gate, logger);
            var baseline = await Baseline.SolveAsync(request.Scenario, scenario, network, workshop, whole);
            return await new Consultation(inquiry, baseline, workshop, bulletin).AdviseAsync(whole);
        }

        async Task WriteAsync(Progress progress)
        {
            await events.WriteAsync(new() { Progress = progress }, cancelled);
            if (bulletin.Take() is { } interim)
                await events.WriteAsync(new() { Interim = interim }, cancelled);
        }
    }
}

/// <summary>Holds the latest interim advice, unwritten, so that a slow reader costs the search nothing.</summary>
internal sealed class Bulletin
{
    private Func<Advice>? _news;

    public void Post(Func<Advice> news) => Volatile.Write(ref _news, news);

    /// <summary>Null if nothing was posted since the last time.</summary>
    public Advice? Take() => Interlocked.Exchange(ref _news, null)?.Invoke();
}
