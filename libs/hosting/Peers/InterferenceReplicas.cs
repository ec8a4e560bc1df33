using System.Net;
using System.Net.Sockets;
using Grpc.Net.Client;
using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>
/// The replicas in the <c>Interference</c> setting. A solver stays with one until it fails, since that one remembers
/// the reach of the solver's networks.
/// </summary>
internal sealed class InterferenceReplicas(IConfiguration settings, PeerSettings peers) : IDisposable
{
    private readonly PeerAddress[] _addresses = settings["Interference"] is null
        ? [new(new($"http://127.0.0.1:{DefaultPorts.Interference}"), IsName: false)]
        : PeerAddress.Read(settings.GetSection("Interference"));

    private readonly HttpClient _connections = new(peers.Configure(new())) { Timeout = Timeout.InfiniteTimeSpan };
    private volatile Replica? _usual;

    /// <summary>One that is not among those that have failed a call; null if there is none.</summary>
    public async Task<Replica?> ChooseAsync(IReadOnlySet<Uri> failed, CancellationToken cancelled)
    {
        if (_usual is { } usual && !failed.Contains(usual.Url))
            return usual;
        var found = await Task.WhenAll(_addresses.Select(address => LookUpAsync(address, cancelled)));
        Uri[] others = [.. found.SelectMany(urls => urls).Where(url => !failed.Contains(url))];
        if (others.Length == 0)
            return null;

        // Given a client, a channel holds no connection and never backs off: the first call after an outage succeeds.
        var url = others[Random.Shared.Next(others.Length)];
        return _usual = new(
            url, GrpcChannel.ForAddress(url, new() { HttpClient = _connections, MaxReceiveMessageSize = null }));
    }

    public override string ToString() =>
        string.Join(", ", _addresses.Select(address => address.Url.GetLeftPart(UriPartial.Authority)));

    public void Dispose() => _connections.Dispose();

    private async Task<Uri[]> LookUpAsync(PeerAddress address, CancellationToken cancelled)
    {
        if (!address.IsName)
            return [address.Url];
        try
        {
            var found = await Dns.GetHostAddressesAsync(address.Url.IdnHost, cancelled)
                .WaitAsync(TimeSpan.FromSeconds(peers.KeepAliveSeconds), cancelled);
            return Array.ConvertAll(found, host => new Uri($"http://{new IPEndPoint(host, address.Url.Port)}"));
        }
        catch (Exception error) when (error is SocketException or TimeoutException)
        {
            return [];
        }
    }

    internal sealed record Replica(Uri Url, GrpcChannel Channel);
}
