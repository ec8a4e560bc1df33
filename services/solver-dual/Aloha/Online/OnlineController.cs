using Mesh.Simulation;

namespace Mesh.SolverDual.Aloha;

/// <summary>The paper's section IV-D: the distributed method runs inside the network, one round a slot.</summary>
internal sealed class OnlineController : IController
{
    private const int ArcBytes = 400;

    public string Name => "aloha-online";

    public IControlLoop Start(LiveNetwork live)
    {
        // To the agents, a flow that changes its destination is several flows, of which one is on at a time.
        var demands = new List<ActiveFlow>();
        for (var flow = 0; flow < live.Sources.Length; flow++)
            demands.AddRange(live.Sources[flow].Destinations.Select(destination => new ActiveFlow(flow, destination)));
        var network = live.Network.WithFlows(demands.Select(demand =>
            live.Network.Flows[demand.Flow] with { Destinations = live.DestinationSets[demand.Destination] }));

        var problem = new AlohaProblem(network, live.Reach);
        var commodities = network.Flows.Where(flow => flow.Path.IsEmpty).DistinctBy(flow => flow.Destinations).Count();
        var maxArcs = (long)commodities * network.Links.Length + network.Flows.Sum(flow => (long)flow.Path.Length);
        live.Memory.Reserve(ArcBytes * maxArcs);
        return new OnlineLoop(live, problem, [.. demands]);
    }
}

/// <summary>A flow of the scenario, while it sends to one of the live network's sets of destinations.</summary>
internal readonly record struct ActiveFlow(int Flow, int Destination);
