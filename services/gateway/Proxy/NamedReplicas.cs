using System.Collections.Concurrent;
using Mesh.Hosting;
using Microsoft.Extensions.Primitives;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.ServiceDiscovery;

namespace Mesh.Gateway;

/// <summary>
/// Looks up a pool's <c>dns+http</c> names with YARP's resolver. By itself that would look up every address, and one
/// failure would stop the gateway's start, or all further lookups for minutes.
/// </summary>
internal sealed class NamedReplicas(IDestinationResolver dns) : IDestinationResolver
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1), Timeout = TimeSpan.FromSeconds(5);
    private static readonly Dictionary<string, string> Mark = new() { ["lookUp"] = "true" };

    private readonly ConcurrentDictionary<string, DestinationConfig[]> _found = [];

    public static DestinationConfig Destination(PeerAddress address) =>
        new() { Address = address.Url.AbsoluteUri, Metadata = address.IsName ? Mark : null };

    public async ValueTask<ResolvedDestinationCollection> ResolveDestinationsAsync(
        IReadOnlyDictionary<string, DestinationConfig> destinations, CancellationToken cancellationToken)
    {
        var isName = destinations.Values.ToLookup(destination => destination.Metadata is not null);
        var found = await Task.WhenAll(isName[true].Select(name => LookUpAsync(name, cancellationToken)));
        return new(
            isName[false].Concat(found.SelectMany(replicas => replicas))
                .DistinctBy(replica => replica.Address).ToDictionary(replica => replica.Address),
            found.Length == 0 ? null : new CancellationChangeToken(new CancellationTokenSource(Interval).Token));
    }

    private async Task<DestinationConfig[]> LookUpAsync(DestinationConfig name, CancellationToken cancelled)
    {
        try
        {
            Dictionary<string, DestinationConfig> one = new() { [name.Address] = name };
            var answer = await dns.ResolveDestinationsAsync(one, cancelled).AsTask().WaitAsync(Timeout, cancelled);
            return _found[name.Address] = [.. answer.Destinations.Values];
        }
        catch (Exception error) when (error is InvalidOperationException or TimeoutException)
        {
            // Workers outlive an outage of DNS, so the last answer stands. Health checks find those that are gone.
            return _found.GetValueOrDefault(name.Address, []);
        }
    }
}
