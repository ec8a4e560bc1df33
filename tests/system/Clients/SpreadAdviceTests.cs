using Grpc.Core;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

/// <summary>The mock's candidate n, of 0 to 39, gains n percent, and is in share n modulo their count.</summary>
[Collection(nameof(MockAdvisers))]
public sealed class SpreadAdviceTests(MockAdvisers mesh)
{
    private readonly AdviseRequest _request = new() { Question = Question.Gateway };
    private readonly InterimLog _interim = new();
    private readonly ProgressLog _progress = new();

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(null, 2)]
    [InlineData("lone", 1)]
    [InlineData("wide", 3)]
    public async Task Each_replica_of_the_pool_that_answers_gets_one_share(string? worker, int replicas)
    {
        var (open, all) = (0, new TaskCompletionSource());
        mesh.Follow(async asked =>
        {
            await asked.Events.WriteAsync(new() { Progress = new() { Phase = "solving", Done = 1, Total = 5 } });
            if (Interlocked.Increment(ref open) == replicas)
                all.SetResult();
            await all.Task;
            return asked.Answer();
        });
        await UntilIdleAsync();

        var advice = await AdviseAsync(new() { Worker = worker });

        Assert.All(mesh.Replicas[..replicas], replica => Assert.Single(replica.Requests));
        Assert.Equal(Down(39, 10), Numbers(advice));
        Assert.Equal((40, 40, true), (advice.Counts.Total, advice.Counts.Solved, advice.FirstIsProven));
        Assert.Equal(("solving", 5 * replicas), (_progress.Steps[^1].Phase, _progress.Steps[^1].Total));
        Assert.Empty(advice.Warnings);
    }

    [Fact]
    public async Task A_set_or_a_share_is_asked_for_in_one_call_and_so_is_all_if_spreading_is_off()
    {
        AdviseRequest[] requests = [new() { Add = 2 }, new() { Budget = 0 }, new() { Share = new() { Count = 3 } }];
        foreach (var request in requests.Append(_request))
        {
            mesh.Answer(asked => asked.Answer());
            using var client = new MeshClient(mesh.Address, new() { SpreadAdvice = request != _request });

            await client.AdviseAsync(Problem.Plan, request, cancellationToken: Cancelled);

            Assert.Equal([request], mesh.Requests);
        }
    }

    [Fact]
    public async Task The_merged_answer_claims_only_what_every_share_does()
    {
        _request.Top = 30;
        mesh.Answer(asked =>
        {
            var own = asked.Answer(asked.Share == 1 ? StopReason.TimeLimit : StopReason.Finished);
            own.FirstIsProven = asked.Share != 2;
            own.Warnings.Add(["all", $"{asked.Share}"]);
            own.Baseline = new() { Method = $"{asked.Share}" };
            own.Remedy = new()
            {
                Source = $"{asked.Share}",
                FlowsSaved = asked.Share == 0 ? 1 : 2,
                Failure = new() { Gain = -0.1 * asked.Share },
            };
            return own;
        });

        var advice = await AdviseAsync(new() { Worker = "wide" });

        Assert.Equal(Down(39, 30), Numbers(advice));
        Assert.Equal(Down(39, 25), Numbers(advice).Where((_, at) => advice.Findings[at].FlowRatesMbps.Count > 0));
        Assert.Equal((false, StopReason.TimeLimit), (advice.FirstIsProven, advice.StopReason));
        Assert.Equal(("0", "1"), (advice.Baseline.Method, advice.Remedy.Source));
        Assert.Equal(["all", "0", "1", "2"], advice.Warnings);
    }

    [Fact]
    public async Task Shares_with_different_baselines_prove_nothing()
    {
        mesh.Answer(asked => new(asked.Answer()) { Rates = new() { TotalMbps = 6 + asked.Share } });

        var advice = await AdviseAsync();

        Assert.Equal((6, false), (advice.Rates.TotalMbps, advice.FirstIsProven));
        Assert.Contains("different baselines", Assert.Single(advice.Warnings));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    public async Task A_lost_share_is_asked_again_with_the_time_that_is_left(bool spread, bool shutsDown)
    {
        _request.Options = new() { TimeLimit = new() { Seconds = 600 } };
        LoseFirstShare(shutsDown, again: asked => asked.Answer());

        var advice = await AdviseAsync(new() { SpreadAdvice = spread });

        Assert.Equal(Down(39, 10), Numbers(advice));
        Assert.Equal((40, true, StopReason.Finished), (advice.Counts.Solved, advice.FirstIsProven, advice.StopReason));
        Assert.Equal(spread ? 3 : 2, mesh.Requests.Count);
        Assert.Single(mesh.Requests, request => request.Options.TimeLimit.Seconds is > 0 and < 600);
        Assert.Equal(600, _request.Options.TimeLimit.Seconds);
    }

    [Theory]
    [InlineData("no retries", StopReason.Shutdown)]
    [InlineData("no time", StopReason.TimeLimit)]
    [InlineData("too little time", StopReason.TimeLimit)]
    public async Task A_share_that_cannot_be_made_good_counts_with_its_interim_advice(string why, StopReason reason)
    {
        _request.Top = 40;
        _request.Options = new() { TimeLimit = why == "no time" ? new() { Nanos = 1 } : new() { Seconds = 600 } };
        LoseFirstShare(shutsDown: false, again: asked => asked.Answer(StopReason.TimeLimit, tried: 1));

        var advice = await AdviseAsync(new() { MaxRetries = why == "no retries" ? 0 : 5 });

        Assert.Equal(Down(39, 40).Where(number => number % 2 == 1 || number <= 4), Numbers(advice));
        Assert.Equal((40, 23, 17), (advice.Counts.Total, advice.Counts.Solved, advice.Counts.NotTried));
        Assert.Equal((false, reason), (advice.FirstIsProven, advice.StopReason));
        Assert.Contains("share 1 of 2", Assert.Single(advice.Warnings));
    }

    [Fact]
    public async Task A_share_that_gave_nothing_is_named_and_a_call_that_gave_nothing_fails()
    {
        mesh.Answer(asked => asked.Share == 0 ? asked.Die() : asked.Answer());

        var advice = await AdviseAsync(new() { MaxRetries = 0 });
        var error = await Assert.ThrowsAsync<MeshException>(
            () => AdviseAsync(new() { MaxRetries = 0, SpreadAdvice = false }));

        Assert.Equal((20, 6, false), (advice.Counts.Total, advice.Rates.TotalMbps, advice.FirstIsProven));
        Assert.Contains("missing", Assert.Single(advice.Warnings));
        Assert.Equal("WORKER_UNAVAILABLE", error.Reason);
    }

    [Fact]
    public async Task A_refusal_of_one_share_ends_the_others()
    {
        mesh.Follow(async asked =>
        {
            if (asked.Share == 0)
                await new TaskCompletionSource().Task.WaitAsync(asked.Call.CancellationToken);
            throw RpcErrors.Invalid(new("top", "is wrong"));
        });

        var error = await Assert.ThrowsAsync<MeshException>(() => AdviseAsync());

        Assert.Equal((StatusCode.InvalidArgument, "top: is wrong"), (error.StatusCode, error.Message));
    }

    [Fact]
    public async Task Interim_advice_is_merged_and_a_cancelled_call_does_not_answer_with_it()
    {
        using var cancel = new CancellationTokenSource();
        mesh.Follow(async asked =>
        {
            await asked.SendInterimAsync(tried: 2);
            return await new TaskCompletionSource<Advice>().Task.WaitAsync(asked.Call.CancellationToken);
        });
        using var client = new MeshClient(mesh.Address);

        var call = client.AdviseAsync(Problem.Plan, _request, null, _interim, cancel.Token);
        await Mocks.UntilAsync(() => Task.FromResult(_interim.Last?.Counts.Total == 40));
        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        Assert.Equal(Down(3, 4), Numbers(_interim.Last!));
        Assert.Equal(36, _interim.Last!.Counts.NotTried);
    }

    private static IEnumerable<int> Down(int from, int count) => Enumerable.Range(0, count).Select(step => from - step);

    private static IEnumerable<int> Numbers(Advice advice) =>
        advice.Findings.Select(finding => (int)Math.Round(100 * finding.Gain));

    /// <summary>A call is counted until a moment after its answer.</summary>
    private Task UntilIdleAsync() => Mocks.UntilAsync(() => Task.FromResult(
        mesh.Mesh.Gateway.Services.GetRequiredService<Gateway.Pools>().All.All(pool =>
            pool.DestinationsState.AllDestinations.All(replica => replica.ConcurrentRequestCount == 0))));

    /// <summary>Its first call is lost once the client has heard of its three least candidates.</summary>
    private void LoseFirstShare(bool shutsDown, Func<MockAdviser.Asked, Advice> again)
    {
        var calls = 0;
        mesh.Follow(async asked =>
        {
            if (asked.Share > 0)
                return asked.Answer();
            if (Interlocked.Increment(ref calls) > 1)
                return again(asked);
            await asked.SendInterimAsync(tried: 3);
            await Mocks.UntilAsync(() => Task.FromResult(_interim.Last is not null));
            return shutsDown ? asked.Answer(StopReason.Shutdown, tried: 3) : asked.Die();
        });
    }

    private async Task<Advice> AdviseAsync(MeshClientOptions? options = null)
    {
        using var client = new MeshClient(mesh.Address, options);
        return await client.AdviseAsync(Problem.Plan, _request, _progress, _interim, Cancelled)
            .WaitAsync(Patience.Limit, Cancelled);
    }

    private sealed class InterimLog : IProgress<Advice>
    {
        public Advice? Last { get; private set; }

        public void Report(Advice value) => Last = value;
    }
}
