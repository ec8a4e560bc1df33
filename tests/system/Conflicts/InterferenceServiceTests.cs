using System.Net;
using System.Net.Sockets;
using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Formats;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;

namespace Mesh.SystemTests.Conflicts;

/// <summary>The worker as a plain client sees it: one that keeps gRPC's limit of 4 MB a message.</summary>
public sealed class InterferenceServiceTests : IAsyncLifetime
{
    private readonly Socket _listener = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private WebApplication _worker = null!;
    private GrpcChannel _channel = null!;

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    private InterferenceService.InterferenceServiceClient Client => new(_channel);

    public async ValueTask InitializeAsync()
    {
        _listener.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        _channel = GrpcChannel.ForAddress(
            $"http://{_listener.LocalEndPoint}", new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        _worker = await Interference.Program.Host.StartAsync(_listener, []);
    }

    [Fact]
    public async Task The_conflicts_of_2000_mutually_conflicting_links_all_arrive()
    {
        using var call = Client.ListConflicts(new() { Scenario = Star(2000) }, cancellationToken: Cancelled);
        var count = 0;

        await foreach (var part in call.ResponseStream.ReadAllAsync(Cancelled))
        {
            Assert.InRange(part.CalculateSize(), 1, 1 << 20);
            count += part.Conflicts.Count;
        }

        Assert.Equal(2000 * 1999 / 2, count);
    }

    [Fact]
    public async Task Mutually_conflicting_links_are_one_clique()
    {
        var star = Star(2000);

        var clique = Assert.Single(Assert.Single(await CliquesAsync(star, 0)).Cliques);

        Assert.Equal(star.Links.Select(link => $"{link.Source}>hub"), clique.Links);
    }

    [Theory]
    [InlineData(9, true)]
    [InlineData(10, false)]
    public async Task Cliques_are_marked_truncated_only_when_some_are_left_out(int most, bool truncated)
    {
        var ring = ScenarioGenerator.Generate(
            new() { Shape = Shape.Ring, Nodes = 10, Model = InterferenceModel.NodeExclusive });

        var part = Assert.Single(await CliquesAsync(ring, most));

        Assert.Equal((most, truncated), (part.Cliques.Count, part.Truncated));
    }

    [Fact]
    public async Task A_missing_plan_is_an_invalid_argument()
    {
        var error = await Assert.ThrowsAsync<RpcException>(
            () => Client.VerifyAsync(new() { Scenario = Star(1) }, cancellationToken: Cancelled).ResponseAsync);

        Assert.Equal((StatusCode.InvalidArgument, "plan: is required"), (error.StatusCode, error.Status.Detail));
    }

    public async ValueTask DisposeAsync()
    {
        _channel.Dispose();
        await _worker.DisposeAsync();
        _listener.Dispose();
    }

    private static Scenario Star(int links) => new()
    {
        Nodes = { Enumerable.Range(0, links).Select(node => new Node { Id = $"{node}" }), new Node { Id = "hub" } },
        Links = { Enumerable.Range(0, links).Select(node => new Link { Source = $"{node}", Target = "hub" }) },
        Radio = new() { CapacityMbps = 1 },
    };

    private async Task<List<ListCliquesResponse>> CliquesAsync(Scenario scenario, int most)
    {
        using var call = Client.ListCliques(
            new() { Scenario = scenario, MaxCliques = most }, cancellationToken: Cancelled);
        return await call.ResponseStream.ReadAllAsync(Cancelled).ToListAsync(Cancelled);
    }
}
