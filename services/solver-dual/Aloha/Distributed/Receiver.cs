namespace Mesh.SolverDual.Aloha;

/// <summary>
/// A node as the go-between of the radio links that end at it and their blockers. A sender need not know who blocks
/// it, nor a blocker whom it harms.
/// </summary>
internal sealed class Receiver
{
    private readonly List<(MessageEndpoint Sender, int[] Blockers)> _links = [];
    private readonly List<MessageEndpoint> _blockers = [];
    private readonly List<double> _tolls = [];

    /// <returns>The blocker's number here.</returns>
    public int AddBlocker(MessageEndpoint blocker)
    {
        _blockers.Add(blocker);
        _tolls.Add(0);
        return _blockers.Count - 1;
    }

    public void AddLink(MessageEndpoint sender, int[] blockers) => _links.Add((sender, blockers));

    /// <summary>Tells each sender its chance of success, and each blocker the prices of the links it blocks.</summary>
    public void Answer()
    {
        foreach (var (sender, blockers) in _links)
        {
            var success = 1.0;
            foreach (var blocker in blockers)
            {
                success *= _blockers[blocker].Heard;
                _tolls[blocker] += sender.Heard;
            }

            sender.Tell(success);
        }

        for (var blocker = 0; blocker < _blockers.Count; blocker++)
        {
            _blockers[blocker].Tell(_tolls[blocker]);
            _tolls[blocker] = 0;
        }
    }
}
