using System.Net;
using System.Net.Sockets;
using Mesh.Gateway;
using Mesh.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Cli;

/// <summary>
/// The gateway and some workers inside this process, on loopback. All sockets listen before any service starts, so
/// the services start side by side, and an early call waits in its socket's backlog.
/// </summary>
internal sealed class LocalCluster : IAsyncDisposable
{
    /// <param name="gateway">Opens the gateway to other processes. Default: a free port, no keys and no REST.</param>
    /// <param name="overrides">Registrations that go on top of each worker's own.</param>
    public LocalCluster(
        IEnumerable<Worker> workers, (IPEndPoint At, string[] Settings)? gateway = null,
        Action<IServiceCollection>? overrides = null)
    {
        var front = Listen(gateway?.At ?? AnyLoopbackPort);
        var sockets = workers.ToDictionary(worker => worker, _ => Listen(AnyLoopbackPort));
        Address = new(AddressOf(front));
        string[] pools = [.. sockets.Select(entry => $"--Pools:{entry.Key.Pool}={AddressOf(entry.Value)}")];
        string[] peers = sockets.TryGetValue(Worker.Interference, out var interference)
            ? [$"--Interference={AddressOf(interference)}"]
            : [];
        Started = Task.WhenAll(
        [
            Start(() => Gateway.Program.Host, front, [.. pools, .. gateway?.Settings ?? GatewaySettings.Private], null),
            .. sockets.Select(entry => Start(entry.Key.Host, entry.Value, peers, overrides)),
        ]);
    }

    public Uri Address { get; }

    /// <summary>Ends when every service answers, or with the reason why one cannot. The gateway is first.</summary>
    public Task<WebApplication[]> Started { get; }

    private static IPEndPoint AnyLoopbackPort => new(IPAddress.Loopback, 0);

    /// <summary>For workers that serve one command alone: nobody else waits for them.</summary>
    public static void LiftTimeCap(IServiceCollection services) => services.AddSingleton(provider =>
        ServiceSettings.ReadLimits(provider.GetRequiredService<IConfiguration>()) with
        {
            MaxTimeLimitSeconds = double.PositiveInfinity,
        });

    public async ValueTask DisposeAsync()
    {
        foreach (var service in await Started)
            await service.DisposeAsync();
    }

    private static Task<WebApplication> Start(
        Func<ServiceHost> host, Socket listener, string[] settings, Action<IServiceCollection>? overrides) =>
        Task.Factory.StartNew(
            () => host().StartAsync(listener, settings, overrides),
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).Unwrap();

    private static string AddressOf(Socket listener) => $"http://{listener.LocalEndPoint}";

    private static Socket Listen(IPEndPoint address)
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(address);
            socket.Listen();
            return socket;
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw new IOException($"Cannot listen on {address}: {error.Message}.", error);
        }
    }
}
