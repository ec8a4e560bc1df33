using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>What a plan needs of the interference service.</summary>
internal interface IInterference
{
    Task<FetchedReach> FetchReachAsync(Scenario scenario, CancellationToken cancelled);

    Task<VerifyResponse> VerifyAsync(VerifyRequest request, CancellationToken cancelled);
}

/// <summary>A scenario's reach, which can arrive before the scenario has been read.</summary>
/// <param name="Index">Takes the scenario's network, once.</param>
internal sealed record FetchedReach(Func<Network, Reach> Index, IReadOnlyList<string> Warnings);
