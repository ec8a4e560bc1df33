using System.Runtime.InteropServices;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Step 2. Gives each loaded link the earliest time that its placed neighbours have left free. The most constrained
/// link goes first, which wastes nothing where the conflict graph is chordal; a link that overruns the frame goes
/// earlier in the next pass. Whatever overrun is left is for the <see cref="Timetable"/> to squeeze out.
/// </summary>
internal sealed class Layout(Part part, ModeGraph graph, double[] loads, Airtime airtime, SolveControl control)
{
    private readonly List<(double Start, double End)>[] _placed =
        [.. graph.Modes.Select(_ => new List<(double, double)>())];
    private readonly List<List<(double Start, double End)>> _busy = [];
    private readonly List<double> _starts = [], _ends = [];
    private readonly double[] _urgency = new double[graph.Links.Length];

    /// <summary>
    /// The pass that loses the least, at some prices, to the end of the frame. Null if time ran out first.
    /// </summary>
    public List<Piece>? Best(double[] prices, int passes)
    {
        var weights = graph.Weights(prices);
        (List<Piece>? Pieces, double Loss) best = (null, double.PositiveInfinity);
        for (var pass = 0; pass < passes && best.Loss > 0 && Pass() is { } pieces; pass++)
        {
            var loss = pieces.Sum(piece =>
                weights[graph.VertexOf(piece.Mode)] * Math.Clamp(piece.End - 1 - 1e-9, 0, piece.Length));
            if (loss < best.Loss || best.Pieces is null)
                best = (pieces, loss);
        }

        return best.Pieces;
    }

    private List<Piece>? Pass()
    {
        foreach (var windows in _placed)
            windows.Clear();
        var pieces = new List<Piece>();
        var links = graph.Links;
        var shares = Array.ConvertAll(links, link => loads[link] / part.Capacity[link] / part.Channels);
        var pressure = new ArgMax([.. _urgency.Zip(shares, (urgency, share) => (float)(urgency + 1e-3 * share))]);
        for (var placed = 0; placed < links.Length; placed++)
        {
            if (control.ShouldStop())
                return null;
            var next = pressure.Take();
            Place(links[next], pieces);
            _urgency[next] += Math.Max(0, pieces[^1].End - 1);
            foreach (var neighbour in graph.LinkNeighbours[next])
                pressure.Raise(neighbour, (float)shares[next]);
        }

        return pieces;
    }

    private void Place(int link, List<Piece> pieces)
    {
        var (first, end) = graph.VerticesOf(link);
        double most = 0;
        for (var vertex = first; vertex < end; vertex++)
        {
            CollectBusy(vertex, vertex - first);
            most = Math.Max(most, airtime[link, graph.Modes[vertex].Channel]);
        }

        // A gap much shorter than the link needs is not worth a window.
        var sliver = 0.1 * loads[link] / part.Capacity[link];
        for (double time = 0, left = loads[link]; left > 1e-9 * loads[link];)
        {
            (int Vertex, double Start, double Carried) best = (first, double.PositiveInfinity, 0);
            for (var vertex = first; vertex < end; vertex++)
            {
                // The relaxation knows which channels are worth their time.
                if (airtime[link, graph.Modes[vertex].Channel] < 0.1 * most)
                    continue;
                var capacity = part.Modes.Capacity(graph.Modes[vertex]);
                var (start, length) =
                    FirstGap(_busy[vertex - first], time, Math.Min(sliver, left / capacity * (1 - 1e-6)));
                if (start < best.Start || start == best.Start && length * capacity > best.Carried)
                    best = (vertex, start, length * capacity);
            }

            var mode = graph.Modes[best.Vertex];
            var piece = new Piece(mode, best.Start, Math.Min(left, best.Carried) / part.Modes.Capacity(mode));
            pieces.Add(piece);
            _placed[best.Vertex].Add((piece.Start, piece.End));
            (time, left) = (piece.End, left - Math.Min(left, best.Carried));
        }
    }

    /// <summary>The union of the neighbours' windows. Starts and ends can be sorted apart for that.</summary>
    private void CollectBusy(int vertex, int slot)
    {
        _starts.Clear();
        _ends.Clear();
        foreach (var neighbour in graph.Neighbours[vertex])
        {
            foreach (var (start, end) in CollectionsMarshal.AsSpan(_placed[neighbour]))
            {
                _starts.Add(start);
                _ends.Add(end);
            }
        }

        _starts.Sort();
        _ends.Sort();
        if (slot == _busy.Count)
            _busy.Add([]);
        _busy[slot].Clear();
        for (int first = 0, last = 0; last < _starts.Count; last++)
        {
            if (last + 1 < _starts.Count && _starts[last + 1] <= _ends[last])
                continue;
            _busy[slot].Add((_starts[first], _ends[last]));
            first = last + 1;
        }
    }

    private static (double Start, double Length) FirstGap(
        List<(double Start, double End)> busy, double time, double least)
    {
        foreach (var (start, end) in busy)
        {
            if (start - time >= least && start > time)
                return (time, start - time);
            time = Math.Max(time, end);
        }

        return (time, double.PositiveInfinity);
    }
}
