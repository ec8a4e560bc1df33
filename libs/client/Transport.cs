using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Net.Client;

namespace Mesh.Client;

/// <summary>Opens the channel to a gateway: answers of any size, and no proxy for a loopback address.</summary>
internal static class Transport
{
    /// <summary>A connection that is silent for so long is pinged, and given up after as long again.</summary>
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(5);

    /// <summary>Whether a call failed because the server answered nothing. .NET calls that a protocol error.</summary>
    public static bool WasSilent(RpcException error) =>
        error.Status.DebugException?.GetBaseException() is HttpProtocolException { ErrorCode: 1 } or TimeoutException;

    public static GrpcChannel Open(Uri address, MeshClientOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.MaxRetries);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(options.Overtime, TimeSpan.Zero);
        if (!FitsHeader(options.ApiKey))
            throw new ArgumentException("An API key must be one word of printable ASCII.");
        if (!FitsHeader(options.Worker))
            throw new ArgumentException("A worker's name must be one word of printable ASCII.");
        if (options.TrustedCertificate is not null && address.Scheme != Uri.UriSchemeHttps)
            throw new ArgumentException("A trusted certificate needs an https address.");

        var handler = new SocketsHttpHandler
        {
            UseProxy = !address.IsLoopback,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            KeepAlivePingDelay = KeepAlive,
            KeepAlivePingTimeout = KeepAlive,
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
        };
        if (options.TrustedCertificate is { } root)
        {
            handler.SslOptions.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                CustomTrustStore = { root },
                RevocationMode = X509RevocationMode.NoCheck,
            };
        }

        var http = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        if (options.ApiKey is { } key)
            http.DefaultRequestHeaders.TryAddWithoutValidation("authorization", $"Bearer {key}");
        if (options.Worker is { } worker)
            http.DefaultRequestHeaders.Add("mesh-worker", worker);
        return GrpcChannel.ForAddress(
            address, new() { HttpClient = http, DisposeHttpClient = true, MaxReceiveMessageSize = null });
    }

    private static bool FitsHeader(string? text) =>
        text is null || (text.Length > 0 && !text.AsSpan().ContainsAnyExceptInRange('!', '~'));
}
