using System.Runtime.InteropServices;
using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>
/// The dual of the clique relaxation, smoothed by entropy and solved by scaling, after Haller and Savchynskyy (2024),
/// "A Bregman-Sinkhorn algorithm for the maximum weight independent set problem". An independent set meets a clique at
/// most once, so any prices prove a bound: their sum, plus whatever weight they leave unpaid.
/// </summary>
internal sealed class CliquePrices
{
    private const double LeastSeedShare = 0.02, Violated = 1.03;
    private const int SweepsPerStep = 8;
    private const int EntriesPerBranch = 1000;

    private readonly List<int[]> _cliques;
    private readonly List<double> _prices;
    private readonly bool _hasWholeWeights;

    /// <param name="graph">With positive weights.</param>
    public CliquePrices(WeightedGraph graph)
        : this(graph, [], [], graph.Weights.Average() / 2)
    {
    }

    private CliquePrices(WeightedGraph graph, List<int[]> cliques, List<double> prices, double temperature)
    {
        (Graph, _cliques, _prices, Temperature) = (graph, cliques, prices, temperature);
        (Shares, Surplus) = (new double[graph.Count], new double[graph.Count]);
        _hasWholeWeights = Array.TrueForAll(graph.Weights, double.IsInteger);
        Evaluate();
    }

    public WeightedGraph Graph { get; }

    /// <summary>How much the relaxation is smoothed, as a weight. Colder is tighter, and slower to settle.</summary>
    public double Temperature { get; set => field = Math.Max(value, 1e-300); }

    /// <summary>How far each vertex is in the relaxation's set.</summary>
    public double[] Shares { get; }

    /// <summary>Each vertex's weight less the prices of its cliques.</summary>
    public double[] Surplus { get; }

    public double Bound => RoundDown(Total);

    private double Total { get; set; }

    /// <summary>A bound on the sets that hold the vertex.</summary>
    public double BoundWith(int vertex) => RoundDown(Total + Math.Min(0, Surplus[vertex]));

    /// <summary>Moves the prices towards their best at this temperature.</summary>
    /// <returns>False if effort ran out. The bound holds all the same.</returns>
    public bool TrySettle(int steps, Effort effort)
    {
        var cost = 1 + _cliques.Sum(clique => (long)clique.Length) / EntriesPerBranch;
        var isPaid = true;
        for (var step = 0; step < steps && isPaid; step++)
        {
            for (var vertex = 0; vertex < Shares.Length; vertex++)
                Shares[vertex] = Math.Exp(Math.Clamp(Surplus[vertex] / Temperature, -100, 100));
            for (var sweep = 0; sweep < SweepsPerStep && (isPaid = effort.TrySpend(cost)); sweep++)
                Sweep();
            Evaluate();
        }

        return isPaid;
    }

    /// <summary>
    /// Adds cliques that hold more than one vertex's worth of shares. With none yet, it covers the graph.
    /// </summary>
    public void AddViolatedCliques(Effort effort)
    {
        var isFirst = _cliques.Count == 0;
        var covered = new bool[Graph.Count];
        var (search, clique) = (new CliqueSearch(Graph.Neighbours), new List<int>());
        var appeal = isFirst ? Graph.Weights : Shares;
        for (var seed = 0; seed < Graph.Count && !effort.IsTimeUp; seed++)
        {
            if (covered[seed] || !isFirst && Shares[seed] < LeastSeedShare)
                continue;
            var least = isFirst ? 0 : Violated;
            if (search.Grow(seed, appeal, least, clique) <= least)
                continue;
            clique.ForEach(vertex => covered[vertex] = true);
            _cliques.Add([.. clique]);
            _prices.Add(isFirst ? clique.Max(vertex => Graph.Weights[vertex]) / 2 : 0);
        }

        Evaluate();
    }

    /// <summary>The same prices on some of the vertices, ascending, which become the new graph's labels.</summary>
    public CliquePrices Restrict(int[] vertices)
    {
        var numbers = new int[Graph.Count];
        Array.Fill(numbers, -1);
        for (var number = 0; number < vertices.Length; number++)
            numbers[vertices[number]] = number;
        var kept = new List<int>();
        var lists = Array.ConvertAll(vertices, vertex => Renumber(Graph.Neighbours[vertex]));
        var (cliques, prices) = (new List<int[]>(), new List<double>());
        for (var clique = 0; clique < _cliques.Count; clique++)
        {
            if (_prices[clique] > 0 && Renumber(_cliques[clique]) is { Length: > 0 } members)
            {
                cliques.Add(members);
                prices.Add(_prices[clique]);
            }
        }

        var weights = Array.ConvertAll(vertices, vertex => Graph.Weights[vertex]);
        return new(new(IndexLists.From(lists), weights, vertices), cliques, prices, Temperature);

        int[] Renumber(ReadOnlySpan<int> list)
        {
            kept.Clear();
            foreach (var vertex in list)
            {
                if (numbers[vertex] >= 0)
                    kept.Add(numbers[vertex]);
            }

            return [.. kept];
        }
    }

    /// <summary>Reprices each clique so that its shares add up to 1, or to less at no price.</summary>
    private void Sweep()
    {
        var (shares, temperature) = (Shares, Temperature);
        var prices = CollectionsMarshal.AsSpan(_prices);
        for (var clique = 0; clique < prices.Length; clique++)
        {
            var (members, sum) = (_cliques[clique], 1e-100);
            foreach (var vertex in members)
                sum += shares[vertex];
            if (sum <= 1 && prices[clique] == 0)
                continue;
            // Overshooting converges faster, but only near the answer.
            var rise = temperature * Math.Log(sum) * (sum is > 0.5 and < 2 ? 1.6 : 1);
            rise = double.MaxNative(rise, -prices[clique]);
            prices[clique] += rise;
            var factor = Math.Exp(-rise / temperature);
            foreach (var vertex in members)
                shares[vertex] *= factor;
        }
    }

    /// <summary>Sums afresh, so that the bound rests on the prices alone.</summary>
    private void Evaluate()
    {
        Graph.Weights.CopyTo(Surplus, 0);
        var total = 0.0;
        for (var clique = 0; clique < _cliques.Count; clique++)
        {
            var price = _prices[clique];
            if (price == 0)
                continue;
            total += price;
            foreach (var vertex in _cliques[clique])
                Surplus[vertex] -= price;
        }

        foreach (var surplus in Surplus)
            total += Math.Max(0, surplus);
        Total = total;
    }

    private double RoundDown(double bound) => _hasWholeWeights ? Math.Floor(bound + 1e-12 * Total) : bound;
}
