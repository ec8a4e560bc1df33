using Google.Protobuf.Reflection;
using Google.Rpc;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Grpc.Reflection.V1;
using Mesh.V1;

namespace Mesh.SystemTests;

[Collection(nameof(Deployment))]
public sealed class GrpcTests(Deployment mesh)
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_hundred_calls_over_one_channel_reach_both_replicas()
    {
        // More solves than all other tests together ask of a replica.
        var logged = Task.WhenAll(mesh.Schedulers.Select(async scheduler =>
        {
            for (var solves = 0; solves < 25; solves++)
                await scheduler.LineWithAsync("ended Optimal");
        }));
        using var channel = mesh.Channel();

        for (var call = 0; call < 100; call++)
            Assert.Equal(6, (await SolveAsync(channel)).Flows[0].RateMbps, 1e-3);
        await logged;
    }

    [Theory]
    [InlineData("named")]
    [InlineData("half-down")]
    public async Task A_header_chooses_a_pool_whose_living_replica_answers_every_call(string worker)
    {
        using var channel = mesh.Channel(worker: worker);
        for (var call = 0; call < 3; call++)
            Assert.Equal(PlanStatus.Optimal, (await SolveAsync(channel)).Status);
    }

    [Theory]
    [InlineData("nobody", StatusCode.InvalidArgument, "UNKNOWN_WORKER")]
    [InlineData("solver-dual", StatusCode.Unavailable, "WORKER_UNAVAILABLE")]
    public async Task An_unknown_or_stopped_pool_is_named_in_the_error(string worker, StatusCode code, string reason)
    {
        using var channel = mesh.Channel(worker: worker);
        var error = await Assert.ThrowsAsync<RpcException>(() => SolveAsync(channel));

        Assert.Equal((code, reason), (error.StatusCode, error.GetRpcStatus()!.GetDetail<ErrorInfo>().Reason));
        Assert.Contains(worker, error.Status.Detail, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_idle_track_outlives_the_activity_timeout()
    {
        using var channel = mesh.Channel();
        using var track = new PlanService.PlanServiceClient(channel).Track(cancellationToken: Cancelled);
        await track.RequestStream.WriteAsync(new() { Start = new() { Scenario = Scenarios.OneLink() } }, Cancelled);
        await Task.Delay(TimeSpan.FromSeconds(Deployment.ActivityTimeoutSeconds + 1), Cancelled);
        await track.RequestStream.WriteAsync(new() { Change = new() { LinkDown = "a>b" } }, Cancelled);
        await track.RequestStream.CompleteAsync();

        Assert.Equal(2, await track.ResponseStream.ReadAllAsync(Cancelled).CountAsync(
            next => next.Update is not null, Cancelled));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(Deployment.Key + "x")]
    public async Task Without_a_right_key_only_health_answers(string? key)
    {
        using var channel = mesh.Channel(key);
        var solve = await Assert.ThrowsAsync<RpcException>(() => SolveAsync(channel));
        var reflect = await Assert.ThrowsAsync<RpcException>(() => ReflectAsync(channel, new() { ListServices = "" }));
        var health = await new Health.HealthClient(channel).CheckAsync(new(), cancellationToken: Cancelled);

        Assert.Equal((StatusCode.Unauthenticated, StatusCode.Unauthenticated), (solve.StatusCode, reflect.StatusCode));
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
    }

    [Fact]
    public async Task Reflection_describes_the_services_of_every_worker()
    {
        using var channel = mesh.Channel(Deployment.FiledKey);
        var listed = (await ReflectAsync(channel, new() { ListServices = "" })).ListServicesResponse.Service;
        var files = await ReflectAsync(channel, new() { FileContainingSymbol = "mesh.v1.RoutesService" });

        Assert.Superset(
            new HashSet<string> { "mesh.v1.PlanService", "mesh.v1.RatesService", "mesh.v1.InterferenceService" },
            listed.Select(service => service.Name).ToHashSet());
        Assert.Contains(
            files.FileDescriptorResponse.FileDescriptorProto.Select(FileDescriptorProto.Parser.ParseFrom),
            file => file.Service.Any(service => service.Name == "RoutesService"));
    }

    [Theory]
    [InlineData("Status")]
    [InlineData("ErrorInfo")]
    [InlineData("BadRequest")]
    [InlineData("RetryInfo")]
    public async Task Reflection_describes_the_details_of_errors(string type)
    {
        using var channel = mesh.Channel();
        var files = await ReflectAsync(channel, new() { FileContainingSymbol = $"google.rpc.{type}" });

        Assert.Contains(
            files.FileDescriptorResponse.FileDescriptorProto.Select(FileDescriptorProto.Parser.ParseFrom),
            file => file.MessageType.Any(message => message.Name == type));
    }

    private static async Task<Plan> SolveAsync(GrpcChannel channel)
    {
        using var call = new PlanService.PlanServiceClient(channel).Solve(
            new() { Scenario = Scenarios.OneLink() }, cancellationToken: Cancelled);
        return (await call.ResponseStream.ReadAllAsync(Cancelled).LastAsync(Cancelled)).Plan;
    }

    private static async Task<ServerReflectionResponse> ReflectAsync(GrpcChannel channel, ServerReflectionRequest ask)
    {
        using var call = new ServerReflection.ServerReflectionClient(channel)
            .ServerReflectionInfo(cancellationToken: Cancelled);
        // A refusal can end the call before the write, and it is the read that is told why.
        await call.RequestStream.WriteAsync(ask, Cancelled)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return await call.ResponseStream.ReadAllAsync(Cancelled).FirstAsync(Cancelled);
    }
}
