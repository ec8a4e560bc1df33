using System.Net;
using Grpc.Core;
using Grpc.Health.V1;
using Mesh.Gateway;
using Mesh.Hosting;
using Microsoft.Extensions.DependencyInjection;
using static Grpc.Health.V1.HealthCheckResponse.Types;

namespace Mesh.SystemTests;

public sealed class BalancingTests : IAsyncLifetime
{
    private readonly Mocks _mesh = new();
    private readonly MockWorker _one = new("one"), _two = new("two");
    private string _pool = "";

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync() => _pool = $"{await _mesh.AddAsync(_one)},{await _mesh.AddAsync(_two)}";

    public ValueTask DisposeAsync() => _mesh.DisposeAsync();

    [Fact]
    public async Task A_replica_gets_no_calls_while_it_is_not_ready_and_never_sees_a_key()
    {
        await _mesh.StartGatewayAsync(_pool, "--ApiKeys=key");
        var pool = _mesh.Gateway.Services.GetRequiredService<Pools>().Find("scheduler")!;

        foreach (var isReady in (bool[])[false, true])
        {
            _two.IsReady = isReady;
            await Mocks.UntilAsync(() => Task.FromResult(
                pool.DestinationsState.AllDestinations.Count(Pools.MayBeHealthy) == (isReady ? 2 : 1)));
            Assert.Equal(isReady ? ["one", "two"] : ["one"], await AnswersAsync([new("authorization", "Bearer key")]));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Calls_avoid_a_busy_replica(bool overRest)
    {
        await _mesh.StartGatewayAsync(_pool, "--HealthCheckSeconds=0");
        TaskCompletionSource<string> busy = new();
        TaskCompletionSource release = new();
        foreach (var worker in (MockWorker[])[_one, _two])
            worker.First = (_, _, _) => busy.TrySetResult(worker.Name) ? release.Task : Task.CompletedTask;
        using var http = _mesh.Http();

        Task open = overRest ? http.PostAsync("/v1/plan", new StringContent("{}"), Cancelled) : _mesh.SolveAsync();
        var other = await busy.Task == "one" ? "two" : "one";

        // A call is counted until a moment after its answer, and a tie may go to the busy one.
        var pool = _mesh.Gateway.Services.GetRequiredService<Pools>().Find("scheduler")!;
        for (var call = 0; call < 4; call++)
        {
            await Mocks.UntilAsync(() => Task.FromResult(
                pool.DestinationsState.AllDestinations.Sum(replica => replica.ConcurrentRequestCount) == 1));
            Assert.Equal(other, await _mesh.SolveAsync());
        }

        release.SetResult();
        await open;
    }

    [Theory]
    [InlineData(0)]
    [InlineData(300_000)]
    public async Task A_call_that_a_draining_replica_refuses_reaches_the_other_whole(int bytes)
    {
        await _mesh.StartGatewayAsync(_pool, "--HealthCheckSeconds=0");
        var scenario = Scenarios.OneLink();
        scenario.Nodes[0].Name = new('n', bytes);
        _one.First = (_, _, _) => throw RpcErrors.ShuttingDown();
        _two.First = (request, _, _) => Task.Run(() => Assert.Equal(scenario, request.Scenario));

        for (var call = 0; call < 4; call++)
            Assert.Equal("two", await _mesh.SolveAsync(scenario: scenario));
        _two.First = _one.First;
        Assert.Equal((StatusCode.Unavailable, "SHUTTING_DOWN"), await Mocks.FailureAsync(_mesh.SolveAsync()));
    }

    [Fact]
    public async Task Each_service_has_its_own_health_and_the_gateway_stays_ready()
    {
        await _mesh.StartGatewayAsync(_pool, $"--Pools:solver-dual={await _mesh.AddAsync(new MockWorker("dual"))}");
        await Mocks.UntilAsync(async () => await HealthAsync("mesh.v1.PlanService") == ServingStatus.Serving);

        _one.IsReady = _two.IsReady = false;

        await Mocks.UntilAsync(async () => await HealthAsync("mesh.v1.PlanService") == ServingStatus.NotServing);
        await Mocks.UntilAsync(async () => await HealthAsync("mesh.v1.RatesService") == ServingStatus.Serving);
        foreach (var name in (string[])["", "readiness", "liveness"])
            Assert.Equal(ServingStatus.Serving, await HealthAsync(name));
        using var http = _mesh.Http();
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/healthz", Cancelled)).StatusCode);
    }

    [Fact]
    public async Task More_than_a_hundred_calls_are_open_on_one_connection()
    {
        await _mesh.StartGatewayAsync(_pool);
        var (open, all) = (0, new TaskCompletionSource());
        _one.First = _two.First = (_, _, _) =>
        {
            if (Interlocked.Increment(ref open) == 300)
                all.SetResult();
            return all.Task;
        };

        var answers = Task.WhenAll(Enumerable.Range(0, 300).Select(_ => _mesh.SolveAsync()));

        Assert.Equal(300, (await answers.WaitAsync(Patience.Limit, Cancelled)).Length);
    }

    private async Task<ServingStatus> HealthAsync(string name) => (await new Health.HealthClient(_mesh.Channel)
        .CheckAsync(new() { Service = name }, cancellationToken: Cancelled)).Status;

    private async Task<SortedSet<string>> AnswersAsync(Metadata headers)
    {
        SortedSet<string> answers = [];
        for (var call = 0; call < 20; call++)
            answers.Add(await _mesh.SolveAsync(headers));
        return answers;
    }
}
