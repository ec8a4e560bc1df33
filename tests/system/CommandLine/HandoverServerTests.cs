using System.Collections.Concurrent;
using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Cli;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

public sealed class HandoverServerTests : IAsyncLifetime
{
    private readonly CallLog _calls = new();
    private readonly LocalCluster _cluster;
    private readonly string _old = Path.GetTempFileName(), _new = Path.GetTempFileName();

    public HandoverServerTests() =>
        _cluster = new([Worker.Interference], overrides: services => services.AddSingleton<IStartupFilter>(_calls));

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync() => await _cluster.Started;

    [Fact]
    public async Task The_command_has_the_named_server_check_its_stages()
    {
        await File.WriteAllTextAsync(_old, $"{Sending(2)}", Cancelled);
        await File.WriteAllTextAsync(_new, $"{Sending(5)}", Cancelled);

        var served = await Executable.MeshAsync(
            $"{Scenarios.OneLink()}", "handover", "-", _old, _new, "--json", "--server", $"{_cluster.Address}");

        Assert.Equal(0, served.Status);
        var stage = Assert.Single(Handover.Parser.ParseJson(served.Output).Stages);
        var action = Assert.Single(stage.Rates);
        Assert.Equal((HandoverStageKind.RaiseRates, "a", 5.0), (stage.Kind, action.Node, action.RateMbps));
        Assert.Equal(["Verify", "ListReachSets", "Verify"], _calls.Methods);
    }

    [Theory]
    [InlineData(true, "previousPlan: is required with a handover")]
    [InlineData(false, "handover: is required with a previous plan")]
    public async Task A_previous_plan_and_a_handover_are_refused_without_each_other(bool hasHandover, string fault)
    {
        using var channel = GrpcChannel.ForAddress(_cluster.Address);
        var request = new VerifyRequest
        {
            Scenario = Scenarios.OneLink(),
            Plan = Sending(5),
            Handover = hasHandover ? new() : null,
            PreviousPlan = hasHandover ? null : Sending(5),
        };

        var refusal = await Assert.ThrowsAsync<RpcException>(() => new InterferenceService
            .InterferenceServiceClient(channel).VerifyAsync(request, cancellationToken: Cancelled).ResponseAsync);

        Assert.Equal(StatusCode.InvalidArgument, refusal.StatusCode);
        Assert.Contains(fault, refusal.Status.Detail);
    }

    public ValueTask DisposeAsync()
    {
        File.Delete(_old);
        File.Delete(_new);
        return _cluster.DisposeAsync();
    }

    private static Plan Sending(double mbps) => new()
    {
        Problem = Problem.Rates,
        Flows =
        {
            new FlowPlan { Id = "f", RateMbps = mbps, Paths = { new FlowPath { Links = { "a>b" }, RateMbps = mbps } } },
        },
    };

    private sealed class CallLog : IStartupFilter
    {
        public ConcurrentQueue<string> Methods { get; } = [];

        public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
            next(app.Use((context, rest) =>
            {
                Methods.Enqueue(context.Request.Path.Value!.Split('/')[^1]);
                return rest(context);
            }));
    }
}
