using System.Net;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Mesh.Hosting;
using Yarp.ReverseProxy.Forwarder;

namespace Mesh.Gateway;

/// <summary>A pool's connections: kept alive by pings, and able to answer YARP's probes over gRPC.</summary>
internal sealed class WorkerConnections(PeerSettings peers) : ForwarderHttpClientFactory
{
    public const string ProbePath = "/grpc.health.v1.Health/Check";

    /// <summary>For the gateway's own calls. Given a client, a channel has no connection or back-off.</summary>
    public static GrpcChannel Channel(string address, HttpMessageInvoker pool) =>
        GrpcChannel.ForAddress(address, new() { HttpClient = new(new Through(pool)), DisposeHttpClient = true });

    protected override void ConfigureHandler(ForwarderHttpClientContext context, SocketsHttpHandler handler)
    {
        base.ConfigureHandler(context, handler);
        peers.Configure(handler);
    }

    protected override HttpMessageHandler WrapHandler(ForwarderHttpClientContext context, HttpMessageHandler handler) =>
        new HealthProbes(handler);

    private sealed class Through(HttpMessageInvoker pool) : HttpMessageHandler
    {
        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken) =>
            pool.SendAsync(request, cancellationToken);
    }

    /// <summary>YARP probes with a GET and reads the status code, where gRPC answers in a message.</summary>
    private sealed class HealthProbes(HttpMessageHandler connections) : DelegatingHandler(connections)
    {
        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken) =>
            request.Method == HttpMethod.Get
            && request.RequestUri!.AbsolutePath.EndsWith(ProbePath, StringComparison.Ordinal)
                ? ProbeAsync(request.RequestUri.GetLeftPart(UriPartial.Authority), cancellationToken)
                : base.SendAsync(request, cancellationToken);

        private async Task<HttpResponseMessage> ProbeAsync(string address, CancellationToken cancelled)
        {
            bool isHealthy;
            try
            {
                using var channel = Channel(address, new(InnerHandler!, disposeHandler: false));
                var answer = await new Health.HealthClient(channel).CheckAsync(new(), cancellationToken: cancelled);
                isHealthy = answer.Status == HealthCheckResponse.Types.ServingStatus.Serving;
            }
            catch (RpcException error)
            {
                // A user's worker need not serve health checks: it answered.
                isHealthy = error.StatusCode == StatusCode.Unimplemented;
            }

            return new(isHealthy ? HttpStatusCode.OK : HttpStatusCode.ServiceUnavailable);
        }
    }
}
