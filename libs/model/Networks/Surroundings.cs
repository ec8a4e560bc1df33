namespace Mesh.Model;

/// <summary>A network and its reach: all that decides which of its links conflict.</summary>
public sealed record Surroundings(Network Network, Reach Reach)
{
    /// <summary>
    /// For each link, whether it was there before with the same ends, reach and measured conflicts. Two such links
    /// conflict now if, and only if, they did then. Where interference adds up, pairs tell too little: no link is.
    /// </summary>
    public bool[] UndisturbedSince(Surroundings before)
    {
        var undisturbed = new bool[Network.Links.Length];
        if (!Network.Nodes.Take(before.Network.Nodes.Length).SequenceEqual(before.Network.Nodes)
            || Network.Channels != before.Network.Channels
            || Network.Interference.TwoWay != before.Network.Interference.TwoWay
            || Network.IsSummed || before.Network.IsSummed)
        {
            return undisturbed;
        }

        var positions = Network.PositionsIn(before.Network);
        for (var link = 0; link < positions.Length; link++)
        {
            undisturbed[link] = positions[link] is >= 0 and var old
                && Network.Links[link] is var now && before.Network.Links[old] is var then
                && (now.Source, now.Target, now.Wired) == (then.Source, then.Target, then.Wired)
                && Reach.Of(link).SequenceEqual(before.Reach.Of(old))
                && HasPartners(link, before.Reach.MeasuredConflicts[old]);
        }

        return undisturbed;

        bool HasPartners(int link, ReadOnlySpan<int> partners)
        {
            var own = Reach.MeasuredConflicts[link];
            var areSame = own.Length == partners.Length;
            for (var next = 0; areSame && next < own.Length; next++)
                areSame = positions[own[next]] == partners[next];
            return areSame;
        }
    }
}
