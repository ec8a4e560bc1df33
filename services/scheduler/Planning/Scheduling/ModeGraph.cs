using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>The conflicts between the modes of some radio links. A link's modes are consecutive vertices.</summary>
internal sealed class ModeGraph
{
    private readonly Part _part;
    private readonly int[] _firstVertex;

    /// <param name="links">Ascending.</param>
    public ModeGraph(Part part, int[] links)
    {
        (_part, Links, _firstVertex) = (part, links, new int[part.LinkCount]);
        Array.Fill(_firstVertex, -1);
        var modes = new List<Mode>(links.Length);
        foreach (var link in links)
        {
            _firstVertex[link] = modes.Count;
            modes.AddRange(part.Modes[link]);
        }

        Modes = [.. modes];
        LinkNeighbours = part.Conflicts.Among(links);
        Neighbours = part.Channels == 1 ? LinkNeighbours : Expand();
    }

    public int[] Links { get; }

    public Mode[] Modes { get; }

    public IndexLists Neighbours { get; }

    /// <summary>The conflicts on one channel, by position in <see cref="Links"/>.</summary>
    public IndexLists LinkNeighbours { get; }

    public bool Has(int link) => _firstVertex[link] >= 0;

    public int VertexOf(Mode mode) => _firstVertex[mode.Link] + Array.IndexOf(_part.Modes[mode.Link], mode);

    public (int First, int End) VerticesOf(int link) =>
        (_firstVertex[link], _firstVertex[link] + _part.Modes[link].Length);

    /// <summary>What each mode earns in a whole frame.</summary>
    public double[] Weights(double[] prices) =>
        Array.ConvertAll(Modes, mode => prices[mode.Link] * _part.Modes.Capacity(mode));

    private IndexLists Expand()
    {
        var (starts, items) = (new int[Modes.Length + 1], new List<int>());
        foreach (var (position, link) in Links.Index())
        {
            int[] near = [.. LinkNeighbours[position], position];
            Array.Sort(near);
            for (var (vertex, end) = VerticesOf(link); vertex < end; starts[++vertex] = items.Count)
            {
                Limits.Enforce(
                    items.Count / 2, _part.Limits.MaxModeConflicts, "channels",
                    "conflicts between links in use, counted for each choice of channels and radios",
                    nameof(Limits.MaxModeConflicts));
                foreach (var neighbour in near)
                {
                    for (var (other, last) = VerticesOf(Links[neighbour]); other < last; other++)
                    {
                        if (other != vertex && (Modes[other].Channel == Modes[vertex].Channel
                            || Modes[other].SharesHardwareWith(Modes[vertex])))
                        {
                            items.Add(other);
                        }
                    }
                }
            }
        }

        return new(starts, [.. items]);
    }
}
