using Mesh.Model;

namespace Mesh.SolverDual.Aloha;

/// <summary>One agent's end of a line to another. Its ends are all that an agent knows of the rest.</summary>
internal sealed class MessageEndpoint
{
    private readonly MessageEndpoint _far;

    private MessageEndpoint(MessageEndpoint? far) => _far = far ?? new(this);

    /// <summary>The last number that the other end told. It stands until the next, so a lost one only delays.</summary>
    public double Heard { get; private set; } = 1;

    public static (MessageEndpoint Near, MessageEndpoint Far) Pair()
    {
        var near = new MessageEndpoint(null);
        return (near, near._far);
    }

    public void Tell(double value) => _far.Heard = value;
}

/// <summary>Lays the lines between agents, none longer than two hops. A hop is a usable link, either way.</summary>
internal sealed class MessageChannels
{
    private readonly HashSet<int>[] _neighbours;
    private readonly HashSet<(int Asker, int Answerer)> _pairs = [];

    public MessageChannels(Network network)
    {
        _neighbours = [.. network.Nodes.Select((_, node) => new HashSet<int> { node })];
        foreach (var link in network.Links.Where(link => link.Usable))
        {
            _neighbours[link.Source].Add(link.Target);
            _neighbours[link.Target].Add(link.Source);
        }
    }

    /// <summary>All that one node tells another in half a round is one message, however many hops it takes.</summary>
    public int MessagesPerRound => 2 * _pairs.Count;

    public bool Joins(int one, int other) => _neighbours[one].Overlaps(_neighbours[other]);

    public (MessageEndpoint Asker, MessageEndpoint Answerer) Connect(int asker, int answerer)
    {
        if (!Joins(asker, answerer))
            throw new ArgumentException($"Nodes {asker} and {answerer} are more than two hops apart.");
        if (asker != answerer)
            _pairs.Add((asker, answerer));
        return MessageEndpoint.Pair();
    }
}
