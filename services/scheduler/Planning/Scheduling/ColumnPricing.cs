using Mesh.Model;
using Mesh.Numerics;
using Mesh.Scheduler.IndependentSets;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Step 3. Finds instants at which other modes would earn more than those that are on, and opens a place for them in
/// the order: pieces of length 0, between the halves of the pieces that they displace. The old lengths still fit, so
/// the next master can only gain. This is column generation, but with columns that are local in space.
/// </summary>
internal sealed class ColumnPricing
{
    private readonly ModeGraph _graph;
    private readonly Piece[] _pieces;
    private readonly int[] _vertices;
    private readonly double[] _weights;
    private readonly SeededRandom _random;
    private readonly List<(double Time, int Vertex)> _opened = [];
    private readonly bool[] _isOpened;

    public ColumnPricing(ModeGraph graph, IEnumerable<Piece> pieces, double[] prices, SeededRandom random)
    {
        (_graph, _random, _weights) = (graph, random, graph.Weights(prices));
        _isOpened = new bool[graph.Modes.Length];
        _pieces = [.. pieces.Where(piece => graph.Has(piece.Mode.Link))];
        _vertices = Array.ConvertAll(_pieces, piece => graph.VertexOf(piece.Mode));
    }

    /// <summary>Looks at instants spread over the frame, and opens the swaps that gain most, each mode once.</summary>
    /// <param name="leastGain">As a share of what the displaced modes earn.</param>
    public void OpenSwaps(int effort, double leastGain, SolveControl control)
    {
        var search = new LocalSearch(_graph.Neighbours, _random);
        var swaps = new List<(double Gain, double Time, int[] Vertices)>();
        foreach (var time in Instants().TakeWhile(_ => !control.ShouldStop()))
        {
            var before = OnAt(time);
            List<int> after = [.. before];
            search.Improve(_weights, after, perturbations: effort * (4 + _graph.Links.Length / 100));
            swaps.AddRange(Swaps(before, after, leastGain).Select(swap => (swap.Gain, time, swap.Vertices)));
        }

        foreach (var (_, time, vertices) in swaps.OrderByDescending(swap => swap.Gain))
        {
            if (vertices.Any(vertex => !_isOpened[vertex]))
                Open(time, vertices);
        }
    }

    /// <summary>Opens a whole independent set, at the instant when the most of it is on already.</summary>
    public void OpenSet(HashSet<int> vertices)
    {
        var time = Instants().MaxBy(time => OnAt(time).Where(vertices.Contains).Sum(vertex => _weights[vertex]));
        Open(time, [.. vertices.Except(OnAt(time))]);
    }

    /// <summary>
    /// The pieces with all the openings, and one where it displaces least for each link that has none.
    /// </summary>
    public IEnumerable<Piece> Pieces()
    {
        OpenForNewLinks();
        var opened = _opened.ToLookup(opening => opening.Vertex, opening => opening.Time);
        var cuts = new List<double>[_graph.Modes.Length];
        foreach (var times in opened)
        {
            foreach (var vertex in _graph.Neighbours[times.Key])
                (cuts[vertex] ??= []).AddRange(times);
        }

        // Listed first, an opening comes before the piece that goes on at the same instant.
        foreach (var (time, vertex) in _opened)
            yield return new(_graph.Modes[vertex], time, 0);
        foreach (var (piece, vertex) in _pieces.Zip(_vertices))
        {
            var start = piece.Start;
            foreach (var cut in (cuts[vertex] ?? []).Where(time => time > piece.Start && time < piece.End).Distinct()
                .Order())
            {
                yield return new(piece.Mode, start, cut - start);
                start = cut;
            }

            yield return new(piece.Mode, start, piece.End - start);
        }
    }

    private IEnumerable<double> Instants()
    {
        const int Count = 24;
        return Enumerable.Range(0, Count).Select(instant => (instant + _random.NextDouble()) / Count);
    }

    private List<int> OnAt(double time)
    {
        var on = new List<int>();
        for (var piece = 0; piece < _pieces.Length; piece++)
        {
            if (_pieces[piece].Start <= time && time < _pieces[piece].End)
                on.Add(_vertices[piece]);
        }

        return on;
    }

    private void Open(double time, int[] vertices)
    {
        foreach (var vertex in vertices)
        {
            _opened.Add((time, vertex));
            _isOpened[vertex] = true;
        }
    }

    /// <summary>
    /// The difference between two independent sets falls into connected pieces, each a swap by itself.
    /// </summary>
    private IEnumerable<(double Gain, int[] Vertices)> Swaps(List<int> before, List<int> after, double leastGain)
    {
        HashSet<int> leaving = [.. before.Except(after)], entering = [.. after.Except(before)];
        foreach (var first in after.Where(entering.Remove))
        {
            List<int> swap = [first], entered = [first];
            double gained = _weights[first], lost = 0;
            for (var next = 0; next < swap.Count; next++)
            {
                foreach (var vertex in _graph.Neighbours[swap[next]])
                {
                    if (leaving.Remove(vertex))
                    {
                        swap.Add(vertex);
                        lost += _weights[vertex];
                    }
                    else if (entering.Remove(vertex))
                    {
                        swap.Add(vertex);
                        entered.Add(vertex);
                        gained += _weights[vertex];
                    }
                }
            }

            if (gained > lost * (1 + leastGain))
                yield return (gained - lost, [.. entered]);
        }
    }

    private void OpenForNewLinks()
    {
        var placed =
            _vertices.Concat(_opened.Select(opening => opening.Vertex)).Select(vertex => _graph.Modes[vertex].Link);
        var links = _graph.Links.Except(placed).ToArray();
        var best = Array.ConvertAll(links, _ => (Gain: double.NegativeInfinity, Time: 0.0, Vertex: 0));
        var displaced = new double[_graph.Modes.Length];
        foreach (var time in links.Length > 0 ? Instants() : [])
        {
            Array.Clear(displaced);
            foreach (var on in OnAt(time))
            {
                foreach (var vertex in _graph.Neighbours[on])
                    displaced[vertex] += _weights[on];
            }

            foreach (var (index, link) in links.Index())
            {
                for (var (vertex, end) = _graph.VerticesOf(link); vertex < end; vertex++)
                {
                    if (_weights[vertex] - displaced[vertex] > best[index].Gain)
                        best[index] = (_weights[vertex] - displaced[vertex], time, vertex);
                }
            }
        }

        foreach (var (_, time, vertex) in best)
            Open(time, [vertex]);
    }
}
