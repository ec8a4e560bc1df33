using Grpc.Core;
using Mesh.Client;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

/// <summary>A session with one retry, against a server that fails its first three calls.</summary>
public sealed class KeepTryingTests : IAsyncLifetime
{
    private readonly AbsentService _service = new();
    private readonly List<string> _heard = [];
    private WebApplication _server = null!;

    public async ValueTask InitializeAsync() => _server = await Loopback.StartAsync(
        new("absent", 0, services => services.AddSingleton(_service), app => app.MapGrpcService<AbsentService>()));

    [Fact]
    public async Task It_outlasts_its_retries_says_so_once_and_resumes()
    {
        var update = await ChangeAsync();

        Assert.Equal(["late"], update.Changes);
        Assert.Equal(["Unavailable", "resumed"], _heard);
        Assert.Equal(7, _service.Resume?.PlanNumber);
    }

    [Theory]
    [InlineData(StatusCode.Unauthenticated, false, 1)]
    [InlineData(StatusCode.Unavailable, true, 2)]
    public async Task A_verdict_still_ends_it_and_so_does_a_change_that_brings_workers_down(
        StatusCode code, bool isMidSolve, int calls)
    {
        (_service.Failure, _service.IsMidSolve) = (code, isMidSolve);

        var error = await Assert.ThrowsAsync<MeshException>(ChangeAsync);

        Assert.Equal((code, calls), (error.StatusCode, _service.Calls));
        Assert.Empty(_heard);
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private async Task<PlanUpdate> ChangeAsync()
    {
        using var client = new MeshClient(new(_server.Urls.Single()), new() { MaxRetries = 1 });
        using var session = client.Track(
            Problem.Plan, Scenarios.OneLink(), cancellationToken: TestContext.Current.CancellationToken);
        await session.UpdateAsync();
        session.KeepTrying(cause => _heard.Add($"{cause.StatusCode}"), () => _heard.Add("resumed"));
        return await session.UpdateAsync("{'id': 'late', 'linkDown': 'a>b'}");
    }

    private sealed class AbsentService : PlanService.PlanServiceBase
    {
        public StatusCode Failure { get; set; } = StatusCode.Unavailable;

        public bool IsMidSolve { get; set; }

        public int Calls { get; private set; }

        public TrackResume? Resume { get; private set; }

        public override async Task Track(
            IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
            ServerCallContext context)
        {
            var cancelled = context.CancellationToken;
            await requestStream.MoveNext(cancelled);
            Resume = requestStream.Current.Start.Resume;
            if (++Calls == 1)
                await responseStream.WriteAsync(new() { Update = new() { Plan = new(), PlanNumber = 7 } }, cancelled);
            await requestStream.MoveNext(cancelled);
            if (IsMidSolve)
                await responseStream.WriteAsync(new() { Progress = new() }, cancelled);
            if (Calls <= 3)
                throw new RpcException(new(Failure, "told to"));
            var update = new PlanUpdate { Plan = new(), Changes = { requestStream.Current.Change.Id } };
            await responseStream.WriteAsync(new() { Update = update }, cancelled);
        }
    }
}
