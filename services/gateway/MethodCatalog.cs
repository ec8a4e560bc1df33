using Grpc.Core;
using Mesh.V1;

namespace Mesh.Gateway;

/// <summary>Gathers the methods of every pool, or of the one that the <c>mesh-worker</c> header names.</summary>
internal sealed class MethodCatalog(PoolRouting routing) : MethodService.MethodServiceBase
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public override async Task<ListMethodsResponse> ListMethods(ListMethodsRequest request, ServerCallContext context)
    {
        var pools = routing.Named(context.GetHttpContext().Request) is { } named ? [named] : routing.Pools;
        var offers = pools.OrderBy(pool => pool.Name, StringComparer.Ordinal)
            .Select(pool => AskAsync(pool, context.CancellationToken));
        var all = new ListMethodsResponse();
        foreach (var offer in await Task.WhenAll(offers))
            all.MergeFrom(offer);
        return all;
    }

    /// <summary>Replicas are alike, so the first that answers speaks for its pool.</summary>
    private static async Task<ListMethodsResponse> AskAsync(Pool pool, CancellationToken cancelled)
    {
        var offer = new ListMethodsResponse();
        try
        {
            await pool.CallAsync(TryAsync, cancelled);
        }
        catch (RpcException error) when (!cancelled.IsCancellationRequested)
        {
            var trouble = error.StatusCode == StatusCode.Unimplemented ? "has no MethodService" : "does not answer";
            offer.Warnings.Add($"The {pool.Name} pool {trouble}, so its methods are not listed.");
        }

        foreach (var method in offer.Methods)
            method.Worker = pool.Name;
        return offer;

        async Task<bool> TryAsync(Replica replica)
        {
            try
            {
                offer = await new MethodService.MethodServiceClient(replica.Channel)
                    .ListMethodsAsync(new(), deadline: DateTime.UtcNow + Patience, cancellationToken: cancelled);
                return true;
            }
            catch (RpcException error) when (error.StatusCode is StatusCode.Unavailable or StatusCode.DeadlineExceeded)
            {
                return false;
            }
        }
    }
}
