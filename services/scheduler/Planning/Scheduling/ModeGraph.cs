using Mesh.Model;
using Mesh.Numerics;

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

    /// <summary>It counts first, so that a graph past the limit is refused before its memory is spent.</summary>
    private IndexLists Expand()
    {
        // A link's modes ascend by channel: for each link and channel, the first vertex that is not on an earlier one.
        var width = _part.Channels + 1;
        var firstOn = new int[Links.Length * width];
        foreach (var (position, link) in Links.Index())
        {
            var (vertex, end) = VerticesOf(link);
            for (var channel = 0; channel < width; firstOn[position * width + channel++] = vertex)
            {
                while (vertex < end && Modes[vertex].Channel < channel)
                    vertex++;
            }
        }

        var (starts, total) = (new int[Modes.Length + 1], 0L);
        Parallelism.ForEach(Links.Length, position => List(position, items: null));
        for (var vertex = 1; vertex < starts.Length; starts[vertex++] = (int)total)
        {
            Limits.Enforce(
                (total += starts[vertex]) / 2, _part.Limits.MaxModeConflicts, "channels",
                "conflicts between links in use, counted for each choice of channels and radios",
                nameof(Limits.MaxModeConflicts));
        }

        var all = GC.AllocateUninitializedArray<int>((int)total);
        Parallelism.ForEach(Links.Length, position => List(position, all));
        return new(starts, all);

        void List(int position, int[]? items)
        {
            int[] near = [.. LinkNeighbours[position], position];
            Array.Sort(near);
            var meets = Array.ConvertAll(near, neighbour => ShareANode(Links[position], Links[neighbour]));
            for (var (vertex, end) = VerticesOf(Links[position]); vertex < end; vertex++)
            {
                var (mode, count) = (Modes[vertex], 0);
                for (var index = 0; index < near.Length; index++)
                {
                    var row = near[index] * width;
                    var (other, last) = meets[index]
                        ? (firstOn[row], firstOn[row + _part.Channels])
                        : (firstOn[row + mode.Channel], firstOn[row + mode.Channel + 1]);
                    for (; other < last; other++)
                    {
                        if (meets[index] && (other == vertex
                            || Modes[other].Channel != mode.Channel && !Modes[other].SharesHardwareWith(mode)))
                        {
                            continue;
                        }

                        items?[starts[vertex] + count] = other;
                        count++;
                    }
                }

                if (items is null)
                    starts[vertex + 1] = count;
            }
        }
    }

    private bool ShareANode(int one, int other) =>
        _part.Source[one] == _part.Source[other] || _part.Source[one] == _part.Target[other]
        || _part.Target[one] == _part.Source[other] || _part.Target[one] == _part.Target[other];
}
