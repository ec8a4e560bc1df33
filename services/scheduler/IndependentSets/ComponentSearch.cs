using Mesh.Numerics;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The best set and bound for one connected graph with positive weights, improved a round at a time.</summary>
internal sealed class ComponentSearch
{
    private const int QuickVertices = 256;
    private const int QuickBranches = 300;
    private const int LongBranches = 250_000;

    /// <summary>A relaxation further than this from the best set prunes too little for what it costs.</summary>
    private const double TightRatio = 1.12;

    private readonly WeightedGraph _graph;
    private readonly Effort _effort;
    private readonly LocalSearch _local;
    private readonly SeededRandom _random;
    private List<int> _set;
    private CliquePrices? _prices;

    /// <param name="start">Marks, by label, the vertices to start from.</param>
    public ComponentSearch(WeightedGraph graph, bool[] start, SeededRandom random, Effort effort)
    {
        (_graph, _random, _effort, _local) = (graph, random, effort, new(graph.Neighbours, random));
        // Folding may have joined vertices that were apart.
        _set = graph.TakeGreedily(Enumerable.Range(0, graph.Count).Where(vertex => start[graph.Labels[vertex]]));
        Weight = _local.Improve(graph.Weights, _set, 0);
        Bound = Math.Max(Weight, graph.GreedyCoverBound());
    }

    public double Weight { get; private set; }

    public double Bound { get; private set; }

    public IEnumerable<int> Labels => _set.Select(vertex => _graph.Labels[vertex]);

    public bool IsWithin(double gap) => Bound <= Weight + gap * Weight;

    /// <summary>Takes the next turn: a quick try, then the relaxation, then ever longer searches.</summary>
    public void Advance(int round, double gap)
    {
        if (_effort.IsSpent)
            return;
        if (round == 0)
        {
            Perturb(_graph.Count / 4);
            if (_graph.Count <= QuickVertices)
                Branch(gap, QuickBranches);
        }
        else if (round == 1)
        {
            _effort.StartTurn(int.MaxValue);
            _prices = PricedSearch.Relax(_graph, _effort, bound => bound <= Weight + gap * Weight);
            Bound = Math.Max(Weight, Math.Min(Bound, _prices.Bound));
        }
        else
        {
            var scale = 1L << Math.Min(round - 2, 10);
            Perturb(_graph.Count * scale * scale);
            Branch(gap, LongBranches * scale * scale * scale);
        }
    }

    private void Perturb(long perturbations)
    {
        _effort.StartTurn(perturbations);
        // Each call starts by reading the whole graph, so batches must grow with it.
        var batch = (int)Math.Min(perturbations, 64 + _graph.Count / 64);
        while (_effort.TrySpend(batch))
            Weight = _local.Improve(_graph.Weights, _set, batch);
        Bound = Math.Max(Bound, Weight);
    }

    private void Branch(double gap, long branches)
    {
        if (IsWithin(gap) || _effort.IsSpent)
            return;
        _effort.StartTurn(branches);
        var isHuge = _graph.Count > BitsetSearch.MaxVertices;
        var found = _prices is not null && (isHuge || _prices.Bound < TightRatio * Weight)
            ? new PricedSearch(_random, _effort).Run(_prices, Weight, gap * Weight)
            : new BitsetSearch(_graph, _effort).Run(Weight, gap * Weight);
        (_set, Weight, Bound) = (found.Set ?? _set, found.Weight, found.Within(Bound).Bound);
    }
}
