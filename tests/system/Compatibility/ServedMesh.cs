namespace Mesh.SystemTests;

/// <summary>One <c>mesh serve</c>, with every worker and with REST.</summary>
public sealed class ServedMesh : IAsyncLifetime
{
    private readonly Executable _serve = new("mesh", "serve", "--port", "0", "--http-port", "0");

    public Uri Grpc { get; private set; } = null!;

    public Uri Rest { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Grpc = await _serve.AddressAsync();
        Rest = new((await _serve.LineWithAsync("REST is at")).Split(' ')[^1]);
    }

    public ValueTask DisposeAsync()
    {
        _serve.Dispose();
        return ValueTask.CompletedTask;
    }
}

[CollectionDefinition(nameof(ServedMesh))]
public sealed class SharedServedMesh : ICollectionFixture<ServedMesh>;
