using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Mesh.Numerics;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>
/// Branch and bound on an adjacency matrix of bits. The bound covers the weights with cliques, splitting a weight among
/// several, and candidates that fall apart are solved apart.
/// </summary>
internal sealed class BitsetSearch
{
    /// <summary>The matrix takes 2 MB at this size, and ordering it some milliseconds.</summary>
    public const int MaxVertices = 4096;

    private readonly int _words;
    private readonly int[] _labels, _clique;
    private readonly double[] _weights, _uncoveredWeights;
    private readonly ulong[] _matrix, _uncovered, _open;
    private readonly List<Level> _levels = [];
    private Effort _effort;
    private bool _stopped;
    private double _rootBound;

    /// <param name="graph">With positive weights.</param>
    public BitsetSearch(WeightedGraph graph, Effort effort)
    {
        (_effort, _words) = (effort, Bits.WordsFor(graph.Count));
        _labels = CrowdedLast(graph);
        _weights = Array.ConvertAll(_labels, vertex => graph.Weights[vertex]);
        (_clique, _uncoveredWeights) = (new int[graph.Count], new double[graph.Count]);
        (_matrix, _uncovered, _open) = (new ulong[graph.Count * _words], new ulong[_words], new ulong[_words]);
        var numbers = new int[graph.Count];
        for (var vertex = 0; vertex < graph.Count; vertex++)
            numbers[_labels[vertex]] = vertex;
        for (var vertex = 0; vertex < graph.Count; vertex++)
        {
            foreach (var neighbour in graph.Neighbours[_labels[vertex]])
                Bits.Add(Row(vertex), numbers[neighbour]);
        }
    }

    /// <summary>Readies another run on the same graph. Vertices that now weigh nothing are left out.</summary>
    public void Reweigh(ReadOnlySpan<double> weights, Effort effort)
    {
        _effort = effort;
        for (var vertex = 0; vertex < _labels.Length; vertex++)
            _weights[vertex] = weights[_labels[vertex]];
    }

    /// <summary>
    /// Looks for the heaviest set above a floor, passing over those that beat the best by at most a slack.
    /// </summary>
    public SetFinding Run(double floor, double slack)
    {
        (_stopped, _rootBound) = (false, double.PositiveInfinity);
        var root = LevelAt(0);
        root.Candidates.AsSpan().Clear();
        for (var vertex = 0; vertex < _labels.Length; vertex++)
        {
            if (_weights[vertex] > 0)
                Bits.Add(root.Candidates, vertex);
        }

        var best = Search(0, floor, slack);
        var set = new List<int>();
        foreach (var vertex in Bits.Members(root.Best))
            set.Add(_labels[vertex]);
        return new(best > floor ? set : null, best, Math.Max(slack, _stopped ? _rootBound - best : 0));
    }

    /// <summary>
    /// Peels off the vertex with the heaviest neighbours, so that branches fall on those that remove most.
    /// </summary>
    private static int[] CrowdedLast(WeightedGraph graph)
    {
        var (order, crowds) = (new int[graph.Count], new double[graph.Count]);
        for (var vertex = 0; vertex < graph.Count; vertex++)
        {
            foreach (var neighbour in graph.Neighbours[vertex])
                crowds[vertex] += graph.Weights[neighbour];
        }

        for (var place = graph.Count - 1; place >= 0; place--)
        {
            var vertex = order[place] = crowds.AsSpan().IndexOf(TensorPrimitives.Max<double>(crowds));
            crowds[vertex] = double.NegativeInfinity;
            foreach (var neighbour in graph.Neighbours[vertex])
                crowds[neighbour] -= graph.Weights[vertex];
        }

        return order;
    }

    /// <returns>The floor, or the greater weight of the set left in the level's <see cref="Level.Best"/>.</returns>
    private double Search(int depth, double floor, double slack)
    {
        var level = _levels[depth];
        if (floor < 0)
        {
            level.Best.AsSpan().Clear();
            floor = 0;
        }

        var branches = Cover(level, floor + slack);
        if (branches == 0)
            return floor;
        var child = LevelAt(depth + 1);
        if (depth > 0 && !IsConnected(level.Candidates, child.Candidates))
            return SearchParts(depth, floor, slack);

        while (--branches >= 0 && level.Branches[branches] is var (vertex, bound) && bound > floor + slack)
        {
            if (depth == 0)
                _rootBound = bound;
            if (!TryBranch())
                break;
            Bits.Remove(level.Candidates, vertex);
            var row = Row(vertex);
            for (var word = 0; word < row.Length; word++)
                child.Candidates[word] = level.Candidates[word] & ~row[word];
            var needed = floor - _weights[vertex];
            var found = Search(depth + 1, needed, slack);
            if (found > needed)
            {
                floor = Math.Max(floor, found + _weights[vertex]);
                child.Best.CopyTo(level.Best, 0);
                Bits.Add(level.Best, vertex);
            }

            if (_stopped)
                break;
        }

        return floor;
    }

    /// <summary>
    /// Solves the smaller of two unconnected parts outright, which tells the larger what it must reach.
    /// </summary>
    private double SearchParts(int depth, double floor, double slack)
    {
        if (!TryBranch())
            return floor;
        var (level, child) = (_levels[depth], _levels[depth + 1]);
        var (larger, smaller) = (level.Candidates, child.Candidates);
        for (var word = 0; word < _words; word++)
            larger[word] &= ~smaller[word];
        if (Bits.Count(smaller) > Bits.Count(larger))
        {
            for (var word = 0; word < _words; word++)
                (larger[word], smaller[word]) = (smaller[word], larger[word]);
        }

        var first = Search(depth + 1, -1, 0);
        child.Best.CopyTo(level.Part, 0);
        larger.CopyTo(child.Candidates, 0);
        var second = Search(depth + 1, floor - first, slack);
        if (second <= floor - first)
            return floor;
        for (var word = 0; word < _words; word++)
            level.Best[word] = level.Part[word] | child.Best[word];
        return Math.Max(floor, first + second);
    }

    /// <summary>
    /// Covers the candidates' weights with priced cliques. When a vertex is used up, the prices so far bound every set
    /// among it and those used up before it, so only vertices used up above the target need a branch.
    /// </summary>
    /// <returns>How many branches were listed.</returns>
    private int Cover(Level level, double target)
    {
        Span<ulong> uncovered = _uncovered, open = _open;
        var (left, clique, matrix) = (_uncoveredWeights, _clique, _matrix);
        level.Candidates.CopyTo(uncovered);
        var count = 0;
        foreach (var vertex in Bits.Members(uncovered))
            (left[vertex], count) = (_weights[vertex], count + 1);
        if (level.Branches.Length < count)
            level.Branches = new (int, double)[Math.Min(2 * count, left.Length)];

        var (branches, total) = (0, 0.0);
        while (count > 0)
        {
            var (size, price) = (0, double.PositiveInfinity);
            for (var word = 0; word < open.Length; word++)
                open[word] = uncovered[word];
            for (var word = 0; word < open.Length; word++)
            {
                for (var bits = open[word]; bits != 0;)
                {
                    var vertex = clique[size++] = (word << 6) + BitOperations.TrailingZeroCount(bits);
                    price = double.MinNative(price, left[vertex]);
                    var row = matrix.AsSpan(vertex * open.Length, open.Length);
                    bits &= row[word];
                    for (var later = word + 1; later < row.Length; later++)
                        open[later] &= row[later];
                }
            }

            total += price;
            foreach (var vertex in clique.AsSpan(0, size))
            {
                if ((left[vertex] -= price) > 0)
                    continue;
                Bits.Remove(uncovered, vertex);
                count--;
                if (total > target)
                    level.Branches[branches++] = (vertex, total);
            }
        }

        return branches;
    }

    /// <summary>
    /// Floods a set from its first vertex. If some are left dry, they are <paramref name="unreached"/>.
    /// </summary>
    private bool IsConnected(ReadOnlySpan<ulong> set, Span<ulong> unreached)
    {
        Span<ulong> frontier = _open;
        frontier.Clear();
        set.CopyTo(unreached);
        var word = set.IndexOfAnyExcept(0UL);
        unreached[word] &= unreached[word] - 1;
        frontier[word] = set[word] ^ unreached[word];
        for (; word >= 0; word = frontier.IndexOfAnyExcept(0UL))
        {
            var row = Row((word << 6) + BitOperations.TrailingZeroCount(frontier[word]));
            frontier[word] &= frontier[word] - 1;
            var dry = 0UL;
            for (var i = 0; i < row.Length; i++)
            {
                frontier[i] |= unreached[i] & row[i];
                dry |= unreached[i] &= ~row[i];
            }

            if (dry == 0)
                return true;
        }

        return false;
    }

    private bool TryBranch()
    {
        _stopped |= !RuntimeHelpers.TryEnsureSufficientExecutionStack() || !_effort.TrySpend();
        return !_stopped;
    }

    private Span<ulong> Row(int vertex) => _matrix.AsSpan(vertex * _words, _words);

    private Level LevelAt(int depth)
    {
        if (depth == _levels.Count)
            _levels.Add(new(_words));
        return _levels[depth];
    }

    /// <summary>Scratch space that all nodes at one depth share.</summary>
    private sealed class Level(int words)
    {
        public ulong[] Candidates { get; } = new ulong[words];

        public ulong[] Best { get; } = new ulong[words];

        public ulong[] Part { get; } = new ulong[words];

        public (int Vertex, double Bound)[] Branches { get; set; } = [];
    }
}
