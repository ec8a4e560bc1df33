using System.Collections.Concurrent;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

/// <summary>The client against a server that fails as it is told to.</summary>
public sealed class RetryTests : IAsyncLifetime
{
    private readonly FailingService _service = new();
    private WebApplication _server = null!;

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    private Uri Address => new(_server.Urls.Single());

    public async ValueTask InitializeAsync() => _server = await Loopback.StartAsync(
        new("failing", 0, services => services.AddSingleton(_service), app => app.MapGrpcService<FailingService>()));

    [Theory]
    [InlineData(StatusCode.Unavailable, 3)]
    [InlineData(StatusCode.Cancelled, 3)]
    [InlineData(StatusCode.Internal, 3)]
    [InlineData(StatusCode.InvalidArgument, 1)]
    [InlineData(StatusCode.Unauthenticated, 1)]
    [InlineData(StatusCode.ResourceExhausted, 1)]
    public async Task Only_a_lost_worker_earns_more_attempts_and_those_are_bounded(StatusCode code, int attempts)
    {
        _service.Failure = _ => new(new(code, "told to"));
        using var client = new MeshClient(Address, new() { MaxRetries = 2 });

        var error = await Assert.ThrowsAsync<MeshException>(() => client.PlanAsync(new(), null, Cancelled));

        Assert.Equal((code, attempts), (error.StatusCode, _service.Calls.Count));
    }

    [Fact]
    public async Task A_services_own_verdict_is_final()
    {
        _service.Failure = _ => RpcErrors.Create(StatusCode.Internal, "PLAN_REJECTED", "told to");
        using var client = new MeshClient(Address);

        await Assert.ThrowsAsync<MeshException>(() => client.PlanAsync(new(), null, Cancelled));

        Assert.Single(_service.Calls);
    }

    [Fact]
    public async Task A_busy_worker_is_asked_again_with_the_same_key_and_pool()
    {
        _service.Failure = attempt => attempt == 1 ? Busy(TimeSpan.FromMilliseconds(10)) : null;
        using var client = new MeshClient(Address, new() { ApiKey = "sesame", Worker = "mine" });

        var plan = await client.PlanAsync(new(), null, Cancelled);

        Assert.Equal(PlanStatus.Feasible, plan.Status);
        Assert.Equal(["Bearer sesame, mine", "Bearer sesame, mine"], _service.Calls);
    }

    [Fact]
    public async Task The_hint_is_waited_out_unless_the_caller_cancels()
    {
        _service.Failure = _ => Busy(TimeSpan.FromSeconds(25));
        using var client = new MeshClient(Address);
        using var caller = new CancellationTokenSource(TimeSpan.FromSeconds(1));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => client.PlanAsync(new(), null, caller.Token));

        Assert.InRange(_service.Calls.Count, 0, 1);
    }

    [Fact]
    public void A_key_that_would_break_its_header_is_refused_without_being_shown()
    {
        var error = Assert.Throws<ArgumentException>(() => new MeshClient(Address, new() { ApiKey = "sesame\nx: y" }));

        Assert.DoesNotContain("sesame", error.Message, StringComparison.Ordinal);
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private static RpcException Busy(TimeSpan hint) => new Google.Rpc.Status
    {
        Code = (int)StatusCode.ResourceExhausted,
        Details = { Any.Pack(new RetryInfo { RetryDelay = hint.ToDuration() }) },
    }.ToRpcException();

    private sealed class FailingService : PlanService.PlanServiceBase
    {
        public ConcurrentQueue<string> Calls { get; } = [];

        /// <summary>From the attempt's number, counted from 1.</summary>
        public Func<int, RpcException?> Failure { get; set; } = _ => null;

        public override async Task Solve(
            SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context)
        {
            var headers = context.RequestHeaders;
            Calls.Enqueue($"{headers.GetValue("authorization")}, {headers.GetValue("mesh-worker")}");
            await responseStream.WriteAsync(new() { Progress = new() }, context.CancellationToken);
            var plan = Failure(Calls.Count) is { } error ? throw error : new Plan { Status = PlanStatus.Feasible };
            await responseStream.WriteAsync(new() { Plan = plan }, context.CancellationToken);
        }
    }
}
