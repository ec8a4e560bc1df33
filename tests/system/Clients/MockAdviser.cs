using System.Collections.Concurrent;
using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

/// <summary>A replica that advises as a test says.</summary>
internal sealed class MockAdviser : PlanService.PlanServiceBase
{
    public ConcurrentQueue<AdviseRequest> Requests { get; } = [];

    /// <summary>Gives the answer; null ends the call without one.</summary>
    public Func<Asked, Task<Advice?>> Script { get; set; } = asked => Task.FromResult<Advice?>(asked.Answer());

    public ServiceHost Host => new("adviser", 0, services => services.AddSingleton(this), app =>
    {
        app.MapGrpcService<MockAdviser>();
        app.MapGrpcService<Offer>();
    });

    public override async Task Advise(
        AdviseRequest request, IServerStreamWriter<AdviseEvent> responseStream, ServerCallContext context)
    {
        Requests.Enqueue(request);
        if (await Script(new(request, responseStream, context)) is { } advice)
            await responseStream.WriteAsync(new() { Advice = advice });
    }

    /// <summary>One call. There are 40 candidates, and number n gains n percent.</summary>
    public sealed record Asked(AdviseRequest Request, IServerStreamWriter<AdviseEvent> Events, ServerCallContext Call)
    {
        public const int Candidates = 40;

        public int Share => Request.Share?.Index ?? 0;

        /// <param name="tried">How many of its share it has come to, from the least.</param>
        public Advice Answer(StopReason reason = StopReason.Finished, int tried = Candidates)
        {
            List<int> own = [.. Enumerable.Range(0, Candidates).Where(n => n % (Request.Share?.Count ?? 1) == Share)];
            tried = Math.Min(tried, own.Count);
            return new()
            {
                Question = Request.Question,
                Problem = Problem.Plan,
                Findings = { own.Take(tried).Reverse().Take(Request.Top > 0 ? Request.Top : 10).Select(Finding) },
                Counts = new() { Total = own.Count, Solved = tried, NotTried = own.Count - tried },
                Rates = new() { TotalMbps = 6, MedianMbps = 6, WorstMbps = 6 },
                FirstIsProven = true,
                StopReason = reason,
            };
        }

        public Task SendInterimAsync(int tried) =>
            Events.WriteAsync(new() { Interim = Answer(StopReason.Unspecified, tried) });

        /// <summary>Breaks the stream off, as the death of its process would.</summary>
        public Advice? Die()
        {
            Call.GetHttpContext().Abort();
            return null;
        }

        private static Finding Finding(int number) =>
            new() { Candidate = new() { Id = $"{number}" }, Gain = number / 100.0, FlowRatesMbps = { 1 } };
    }

    private sealed class Offer : MethodService.MethodServiceBase
    {
        public override Task<ListMethodsResponse> ListMethods(ListMethodsRequest request, ServerCallContext context) =>
            Task.FromResult(new ListMethodsResponse { Methods = { new OfferedMethod { Problem = Problem.Plan } } });
    }
}
