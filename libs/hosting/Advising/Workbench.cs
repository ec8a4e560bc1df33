using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>Where one network at a time is posed and checked, over a mirror of its own.</summary>
internal sealed class Workbench(IInterference interference, SolveGate gate, ILogger logger)
{
    /// <param name="like">Gives its reach, if that still holds.</param>
    public async Task<Posed> PoseAsync(
        Job job, Scenario scenario, Network network, Posed? like, CancellationToken cancelled)
    {
        var given = new GivenRoutes(network, job.Routes);
        if (!Reach.IsNeeded(scenario, job.Method.Problem))
            return new(scenario, given, Reach.Listed(network), []);
        if (like is not null && NetworkComparison.KeepsReachSets(like.Network, network))
            return new(scenario, given, new(network, like.Reach.Nodes, like.Reach.Links), like.Assumptions);
        var fetched = await interference.FetchReachAsync(scenario, cancelled);
        return new(scenario, given, fetched.Index(network), fetched.Warnings);
    }

    public Planning Planning(Job job, Posed posed, SolveControl control) =>
        new(job, posed, interference, gate, logger, control);
}
