using System.Net;
using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Yarp.ReverseProxy.Health;

namespace Mesh.SystemTests;

/// <summary>What a client with no retries hears from the gateway when a worker fails, or the gateway stops.</summary>
public sealed class BrokenCallTests : IAsyncDisposable
{
    private static readonly (StatusCode, string?) Lost = (StatusCode.Unavailable, "WORKER_UNAVAILABLE");

    private readonly Mocks _mesh = new();
    private readonly MockWorker _worker = new("worker");

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public ValueTask DisposeAsync() => _mesh.DisposeAsync();

    [Theory]
    [InlineData(0, "abort")]
    [InlineData(3, "abort")]
    [InlineData(1000, "abort")]
    [InlineData(1000, "end")]
    [InlineData(0, "end")]
    [InlineData(1000, "silence")]
    public async Task A_worker_that_breaks_off_anywhere_in_a_message_is_unavailable(int sentBytes, string how)
    {
        var heard = new TaskCompletionSource();
        byte[] empty = [0, 0, 0, 0, 0], unfinished = [0, 0, 0, 16, 0, .. new byte[1000]];
        await _mesh.StartGatewayAsync(
            await AddAsync("Solve", BreakAsync), $"--ActivityTimeoutSeconds={(how == "silence" ? 6 : 100)}");
        using var call = _mesh.Plans.Solve(new(), cancellationToken: Cancelled);

        Assert.True(await call.ResponseStream.MoveNext(Cancelled));
        heard.SetResult();

        Assert.Equal(Lost, await Mocks.FailureAsync(call.ResponseStream.MoveNext(Cancelled)));
        using var http = _mesh.Http();
        using var rest = await http.PostAsync("/v1/plan", new StringContent("{}"), Cancelled);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, rest.StatusCode);

        async Task BreakAsync(HttpContext context)
        {
            context.Response.ContentType = "application/grpc";
            await context.Response.Body.WriteAsync((byte[])[.. empty, .. unfinished[..sentBytes]]);
            await (how == "silence" ? Task.Delay(Timeout.Infinite, context.RequestAborted) : heard.Task);
            if (how == "abort")
                context.Abort();
        }
    }

    [Fact]
    public async Task A_call_that_a_worker_has_begun_is_not_repeated()
    {
        var (other, calls) = (new MockWorker("other"), 0);
        _worker.First = other.First = (_, _, context) =>
        {
            Interlocked.Increment(ref calls);
            context.GetHttpContext().Abort();
            return Task.CompletedTask;
        };
        await _mesh.StartGatewayAsync($"{await _mesh.AddAsync(_worker)},{await _mesh.AddAsync(other)}");

        Assert.Equal(Lost, await Mocks.FailureAsync(_mesh.SolveAsync()));
        Assert.Equal(1, calls);
    }

    [Fact]
    public async Task A_session_whose_worker_dies_is_unavailable()
    {
        await _mesh.StartGatewayAsync(await AddAsync("Track", DieAsync));
        using var track = _mesh.Plans.Track(cancellationToken: Cancelled);
        await track.RequestStream.WriteAsync(new(), Cancelled);
        Assert.True(await track.ResponseStream.MoveNext(Cancelled));

        await track.RequestStream.WriteAsync(new(), Cancelled);

        Assert.Equal(Lost, await Mocks.FailureAsync(track.ResponseStream.MoveNext(Cancelled)));

        static async Task DieAsync(HttpContext context)
        {
            context.Response.ContentType = "application/grpc";
            await context.Response.Body.WriteAsync(new byte[5]);
            await context.Request.Body.ReadExactlyAsync(new byte[10]);
            context.Abort();
        }
    }

    [Fact]
    public async Task A_caller_that_says_nothing_is_not_held_against_the_worker()
    {
        await _mesh.StartGatewayAsync(
            await _mesh.AddAsync(_worker), "--ActivityTimeoutSeconds=0.5", "--HealthCheckSeconds=3600");
        var pools = _mesh.Gateway.Services.GetRequiredService<Gateway.Pools>();
        await Mocks.UntilAsync(async () =>
        {
            await _mesh.Gateway.Services.GetRequiredService<IActiveHealthCheckMonitor>().CheckHealthAsync(pools.All);
            return pools.Serves("PlanService");
        });
        using var track = _mesh.Plans.Track(cancellationToken: Cancelled);

        var error = await Assert.ThrowsAsync<RpcException>(() => track.ResponseStream.MoveNext(Cancelled));

        Assert.Contains("ActivityTimeoutSeconds", error.Status.Detail);
        Assert.True(pools.Serves("PlanService"));
    }

    [Fact]
    public async Task A_stopping_gateway_lets_an_idle_session_finish_and_sends_its_caller_elsewhere()
    {
        await _mesh.StartGatewayAsync(await _mesh.AddAsync(_worker), "--Shutdown:GraceSeconds=3600");
        using var track = _mesh.Plans.Track(cancellationToken: Cancelled);
        await track.RequestStream.WriteAsync(new() { Start = new() { Scenario = Scenarios.Grid(40) } }, Cancelled);
        Assert.True(await track.ResponseStream.MoveNext(Cancelled));

        var stopped = _mesh.Gateway.StopAsync(Cancelled);

        Assert.True(await track.ResponseStream.MoveNext(Cancelled));
        Assert.NotNull(track.ResponseStream.Current.Update);
        Assert.Equal(
            (StatusCode.Unavailable, "SHUTTING_DOWN"),
            await Mocks.FailureAsync(track.ResponseStream.MoveNext(Cancelled)));
        await stopped.WaitAsync(Patience.Limit, Cancelled);
    }

    [Fact]
    public async Task A_solve_that_outlasts_the_gateways_grace_is_told_so()
    {
        _worker.First = async (_, events, context) =>
        {
            await events.WriteAsync(new() { Progress = new() });
            await Task.Delay(Timeout.Infinite, context.CancellationToken);
        };
        await _mesh.StartGatewayAsync(await _mesh.AddAsync(_worker), "--Shutdown:GraceSeconds=1");
        using var call = _mesh.Plans.Solve(new(), cancellationToken: Cancelled);
        Assert.True(await call.ResponseStream.MoveNext(Cancelled));

        // Begun by hand, so that the server stays up however slow this machine is.
        _mesh.Gateway.Services.GetRequiredService<Shutdown>().Begin();

        Assert.Equal(
            (StatusCode.Unavailable, "SHUTTING_DOWN"),
            await Mocks.FailureAsync(call.ResponseStream.MoveNext(Cancelled)));
    }

    [Theory]
    [InlineData("mesh.v1.RatesService")]
    [InlineData("mesh.v1.NoSuchService")]
    public async Task A_call_that_nobody_has_is_named(string service)
    {
        await _mesh.StartGatewayAsync(await _mesh.AddAsync(_worker));

        Assert.Equal(
            (StatusCode.Unimplemented, "UNKNOWN_CALL"),
            await Mocks.FailureAsync(RawCall.SendAsync(_mesh.Channel, service, "Solve", [])));
    }

    [Fact]
    public async Task Rest_bodies_that_do_not_fit_together_are_refused_with_a_reason()
    {
        TaskCompletionSource begun = new(), release = new();
        _worker.First = (_, _, _) => begun.TrySetResult() ? release.Task : Task.CompletedTask;
        await _mesh.StartGatewayAsync(
            await _mesh.AddAsync(_worker), "--Load:MaxRequestBytes=150000", "--Limits:MaxParsedBytes=1000000");
        using var http = _mesh.Http();
        var padded = "{}" + new string(' ', 100_000);
        var first = PostAsync(padded);
        await begun.Task;

        using var second = await PostAsync(padded);
        using var crowded = await PostAsync($"{{\"nodes\": [{string.Join(',', Enumerable.Repeat("{}", 5000))}]}}");
        release.SetResult();

        Assert.Equal((HttpStatusCode.TooManyRequests, "1"), (second.StatusCode, $"{second.Headers.RetryAfter}"));
        Assert.Contains("Limits:MaxParsedBytes", await crowded.Content.ReadAsStringAsync(Cancelled));
        Assert.Equal(HttpStatusCode.OK, (await first).StatusCode);
        await Mocks.UntilAsync(async () => (await PostAsync(padded)).IsSuccessStatusCode);

        Task<HttpResponseMessage> PostAsync(string body) =>
            http.PostAsync("/v1/plan", new StringContent(body), Cancelled);
    }

    private Task<string> AddAsync(string call, RequestDelegate answer) =>
        _mesh.AddAsync(new ServiceHost("raw", 0, _ => { }, app => app.MapPost($"/mesh.v1.PlanService/{call}", answer)));
}
