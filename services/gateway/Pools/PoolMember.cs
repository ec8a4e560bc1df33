using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

/// <summary>One entry of a pool's setting: a worker's address, or a name whose every address is a worker.</summary>
internal sealed class PoolMember(Uri url)
{
    private static readonly TimeSpan LookupTimeout = TimeSpan.FromSeconds(5);

    public bool IsName => url.Scheme == "dns+http";

    public IReadOnlyList<string> Addresses { get; private set; } = url.Scheme == "dns+http" ? [] : [url.AbsoluteUri];

    public static PoolMember[] Read(IConfigurationSection pool)
    {
        if (pool.GetChildren().Any())
            throw new FormatException($"{pool.Path}: give the addresses in one value, with commas between them.");
        return [.. (pool.Value ?? "").Split(',', StringSplitOptions.TrimEntries).Select(address =>
            Uri.TryCreate(address, UriKind.Absolute, out var url)
            && url is { Scheme: "http" or "https" } or { Scheme: "dns+http", Port: > 0 }
                ? new PoolMember(url)
                : throw new FormatException(
                    $"{pool.Path}: \"{address}\" is not an http or https address, or dns+http://NAME:PORT."))];
    }

    public async Task LookUpAsync(CancellationToken cancelled)
    {
        try
        {
            var found = await Dns.GetHostAddressesAsync(url.IdnHost, cancelled).WaitAsync(LookupTimeout, cancelled);
            Addresses = [.. found.Select(address => $"http://{new IPEndPoint(address, url.Port)}/")];
        }
        catch (Exception error) when (error is SocketException or TimeoutException or ArgumentException)
        {
            // Workers outlive an outage of DNS, so the last answer stands. Health checks find those that are gone.
        }
    }
}
