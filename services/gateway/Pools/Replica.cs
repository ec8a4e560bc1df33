using Grpc.Net.Client;

namespace Mesh.Gateway;

/// <summary>One worker of a pool.</summary>
internal sealed class Replica(string address, HttpMessageHandler connections)
{
    private volatile bool _healthy = true;

    public string Address => address;

    /// <summary>
    /// For the gateway's own calls. Given a client, a channel holds no connection of its own and never backs off, so
    /// it needs no disposal, and finds a restarted worker at once.
    /// </summary>
    public GrpcChannel Channel => field ??= GrpcChannel.ForAddress(address, new()
    {
        HttpClient = new(connections, disposeHandler: false) { Timeout = Timeout.InfiniteTimeSpan },
        MaxReceiveMessageSize = null,
    });

    /// <summary>False from a failed call or health check until the next check that passes.</summary>
    public bool Healthy { get => _healthy; set => _healthy = value; }

    /// <summary>Open calls; under the pool's lock.</summary>
    public int Calls { get; set; }

    /// <summary>When the pool last chose it, so that equally busy replicas take turns; under the pool's lock.</summary>
    public long LastTurn { get; set; }

    /// <summary>Whether a call failed while connecting, and so before the worker saw any of it.</summary>
    public static bool NeverReached(Exception? error) => error
        is HttpRequestException
        {
            HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError
                or HttpRequestError.SecureConnectionError,
        }
        or OperationCanceledException { InnerException: TimeoutException };
}
