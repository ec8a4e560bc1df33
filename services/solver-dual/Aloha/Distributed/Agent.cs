namespace Mesh.SolverDual.Aloha;

/// <summary>
/// One node's part in the dual decomposition. It holds its own links and flows and the ends of its lines: no network
/// and no other agent. In a round all agents <see cref="Decide"/>, and then all <see cref="Answer"/>. Each half reads
/// only what the other half told, so the order of the agents does not matter.
/// </summary>
internal sealed class Agent
{
    public List<Junction> Junctions { get; } = [];

    public List<OutgoingLink> Links { get; } = [];

    /// <summary>
    /// The receivers that this node disturbs. Each takes its chance of silence and answers with a price.
    /// </summary>
    public List<MessageEndpoint> Disturbed { get; } = [];

    public Receiver Receiver { get; } = new();

    /// <summary>Sets the rates, the links' prices, and the access probabilities of the paper's (29) and (30).</summary>
    public void Decide()
    {
        var (bids, tolls) = (0.0, 0.0);
        foreach (var junction in Junctions)
            junction.Route();
        foreach (var link in Links)
        {
            link.Reprice();
            bids += link.Bid;
        }

        if (bids == 0)
            return;
        foreach (var receiver in Disturbed)
            tolls += receiver.Heard;
        foreach (var link in Links)
            link.Contend(bids + tolls);
        foreach (var receiver in Disturbed)
            receiver.Tell(tolls / (bids + tolls));
    }

    /// <summary>Replies to those that send to this node, and to those that disturb it.</summary>
    public void Answer()
    {
        foreach (var junction in Junctions)
            junction.Answer();
        Receiver.Answer();
    }
}
