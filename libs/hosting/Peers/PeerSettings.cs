using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A service's settings under <c>Peers</c>: how long it waits for another service.</summary>
public sealed record PeerSettings
{
    /// <summary>A connection that is silent for so long is pinged, and given up after as long again.</summary>
    public double KeepAliveSeconds { get; init; } = 4;

    /// <summary>For one call to the interference service.</summary>
    public double DeadlineSeconds { get; init; } = 120;

    /// <exception cref="InvalidOperationException">A setting is misspelt or out of range.</exception>
    public static PeerSettings Read(IConfiguration settings) =>
        ServiceSettings.Read<PeerSettings>(settings, "Peers") is
        { KeepAliveSeconds: >= 1 and <= 86_400, DeadlineSeconds: >= 0.1 and <= 86_400 } read
            ? read
            : throw new InvalidOperationException(
                "Peers:KeepAliveSeconds must be from 1 to 86400, and Peers:DeadlineSeconds from 0.1 to 86400.");

    /// <summary>A frozen process, or a machine that has vanished, closes no connection. Only a ping finds it.</summary>
    public SocketsHttpHandler Configure(SocketsHttpHandler connections)
    {
        connections.UseProxy = false;
        connections.EnableMultipleHttp2Connections = true;
        connections.ConnectTimeout = TimeSpan.FromSeconds(KeepAliveSeconds);
        connections.KeepAlivePingDelay = connections.KeepAlivePingTimeout = TimeSpan.FromSeconds(KeepAliveSeconds);
        connections.KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests;
        return connections;
    }
}
