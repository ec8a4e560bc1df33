using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The best set and bound for one connected graph with positive weights, improved a round at a time.</summary>
internal sealed class ComponentSearch : Incumbent<List<int>>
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
    private CliquePrices? _prices;

    /// <param name="start">Marks, by label, the vertices to start from.</param>
    public ComponentSearch(WeightedGraph graph, bool[] start, SeededRandom random, Effort effort)
        : base(Sense.Maximize)
    {
        (_graph, _random, _effort, _local) = (graph, random, effort, new(graph.Neighbours, random));
        // Folding may have joined vertices that were apart.
        var set = graph.TakeGreedily(Enumerable.Range(0, graph.Count).Where(vertex => start[graph.Labels[vertex]]));
        Offer(set, _local.Improve(graph.Weights, set, 0));
        Tighten(graph.GreedyCoverBound());
    }

    public IEnumerable<int> Labels => Best.Select(vertex => _graph.Labels[vertex]);

    public bool IsWithin(double gap) => Bound <= Value + gap * Value;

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
            _prices = PricedSearch.Relax(_graph, _effort, bound => bound <= Value + gap * Value);
            Tighten(_prices.Bound);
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
            Offer(Best, _local.Improve(_graph.Weights, Best, batch), evenIfWorse: true);
    }

    private void Branch(double gap, long branches)
    {
        if (IsWithin(gap) || _effort.IsSpent)
            return;
        _effort.StartTurn(branches);
        var isHuge = _graph.Count > BitsetSearch.MaxVertices;
        var found = _prices is not null && (isHuge || _prices.Bound < TightRatio * Value)
            ? new PricedSearch(_random, _effort).Run(_prices, Value, gap * Value)
            : new BitsetSearch(_graph, _effort).Run(Value, gap * Value);
        Offer(found.Set ?? Best, found.Weight);
        Tighten(found.Bound);
    }
}
