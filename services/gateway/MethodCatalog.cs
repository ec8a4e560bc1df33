using Grpc.Core;
using Mesh.V1;
using Yarp.ReverseProxy.Model;

namespace Mesh.Gateway;

/// <summary>
/// Gathers the methods of every pool; or of the one that the <c>mesh-worker</c> header names, or else of the one that
/// answers the service in <c>mesh-service</c>.
/// </summary>
internal sealed class MethodCatalog(Pools pools) : MethodService.MethodServiceBase
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public override async Task<ListMethodsResponse> ListMethods(ListMethodsRequest request, ServerCallContext context)
    {
        var http = context.GetHttpContext().Request;
        var asked = (pools.Named(http) ?? pools.OfNamedService(http)) is { } named ? [named] : pools.All;
        var offers = asked.Select(pool => AskAsync(pool, context.CancellationToken));
        var all = new ListMethodsResponse();
        foreach (var offer in await Task.WhenAll(offers))
            all.MergeFrom(offer);
        return all;
    }

    private static async Task<ListMethodsResponse> AskAsync(ClusterState pool, CancellationToken cancelled)
    {
        var trouble = "does not answer";

        // Replicas are alike, so the first that answers speaks for its pool.
        var untried = new Queue<DestinationState>(
            pool.DestinationsState.AllDestinations.OrderByDescending(Pools.MayBeHealthy));
        while (untried.TryDequeue(out var replica))
        {
            try
            {
                using var channel = WorkerConnections.Channel(replica.Model.Config.Address, pool.Model.HttpClient);
                var offer = await new MethodService.MethodServiceClient(channel)
                    .ListMethodsAsync(new(), deadline: DateTime.UtcNow + Patience, cancellationToken: cancelled);
                var replicas = 1 + untried.Count(Pools.MayBeHealthy);
                foreach (var method in offer.Methods)
                    (method.Worker, method.Replicas) = (pool.ClusterId, replicas);
                return offer;
            }
            catch (RpcException error) when (!cancelled.IsCancellationRequested)
            {
                trouble = error.StatusCode == StatusCode.Unimplemented ? "has no MethodService" : trouble;
            }
        }

        return new() { Warnings = { $"The {pool.ClusterId} pool {trouble}, so its methods are not listed." } };
    }
}
