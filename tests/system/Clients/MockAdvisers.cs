using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>
/// A gateway whose pool "scheduler" has two mock replicas. The pool "lone" has the first, and "wide" also a third.
/// </summary>
public sealed class MockAdvisers : IAsyncLifetime
{
    internal Mocks Mesh { get; } = new();

    internal MockAdviser[] Replicas { get; } = [new(), new(), new()];

    internal Uri Address => new(Mesh.Gateway.Urls.First());

    internal List<AdviseRequest> Requests => [.. Replicas.SelectMany(replica => replica.Requests)];

    public async ValueTask InitializeAsync()
    {
        List<string> at = [];
        foreach (var replica in Replicas)
            at.Add(await Mesh.AddAsync(replica.Host));

        // Without checks no replica counts as down, so one test's loss does not outlast it.
        await Mesh.StartGatewayAsync(
            $"{at[0]},{at[1]}", $"--Pools:lone={at[0]}", $"--Pools:wide={string.Join(',', at)}",
            "--HealthCheckSeconds=0");

        // The first calls are slow, and a client does not wait long to hear of replicas.
        using var client = new MeshClient(Address);
        await client.ListMethodsAsync();
    }

    public ValueTask DisposeAsync() => Mesh.DisposeAsync();

    /// <summary>Also forgets the requests so far.</summary>
    internal void Follow(Func<MockAdviser.Asked, Task<Advice?>> script)
    {
        foreach (var replica in Replicas)
        {
            replica.Requests.Clear();
            replica.Script = script;
        }
    }

    internal void Answer(Func<MockAdviser.Asked, Advice?> answer) => Follow(asked => Task.FromResult(answer(asked)));
}

[CollectionDefinition(nameof(MockAdvisers))]
public sealed class SharedMockAdvisers : ICollectionFixture<MockAdvisers>;
