using Grpc.Core;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>Asks the gateway how many replicas would answer calls for a problem.</summary>
internal static class ReplicaCount
{
    /// <summary>A frozen replica holds the answer up, and spreading is not worth a long wait.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <returns>1 if it does not say. Should the server be at fault, the call itself will show that.</returns>
    public static async Task<int> AskAsync(ChannelBase channel, Problem problem, CancellationToken cancelled)
    {
        try
        {
            // Several pools may offer the problem, and only the gateway knows which of them gets its calls.
            using var call = new MethodService.MethodServiceClient(channel).ListMethodsAsync(
                new(), new() { { "mesh-service", $"{problem}Service" } }, DateTime.UtcNow + Patience, cancelled);
            var offer = await call.ResponseAsync.ConfigureAwait(false);
            return offer.Methods.Where(method => method.Problem == problem).Select(method => method.Replicas)
                .Append(1).Max();
        }
        catch (RpcException)
        {
            cancelled.ThrowIfCancellationRequested();
            return 1;
        }
    }
}
