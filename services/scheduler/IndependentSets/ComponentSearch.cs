using Mesh.Numerics;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The best set and bound for one connected graph with positive weights, improved a round at a time.</summary>
internal sealed class ComponentSearch
{
    private const int FirstBranches = 500;

    private readonly WeightedGraph _graph;
    private readonly Effort _effort;
    private readonly LocalSearch _local;
    private List<int> _set = [];

    /// <param name="start">Marks, by label, the vertices to start from.</param>
    public ComponentSearch(WeightedGraph graph, bool[] start, SeededRandom random, Effort effort)
    {
        (_graph, _effort, _local) = (graph, effort, new(graph.Neighbours, random));
        // Folding may have joined vertices that were apart.
        var blocked = new bool[graph.Count];
        for (var vertex = 0; vertex < graph.Count; vertex++)
        {
            if (!start[graph.Labels[vertex]] || blocked[vertex])
                continue;
            _set.Add(vertex);
            foreach (var neighbour in graph.Neighbours[vertex])
                blocked[neighbour] = true;
        }

        Weight = _local.Improve(graph.Weights, _set, 0);
        Bound = Math.Max(Weight, graph.GreedyCoverBound());
    }

    public double Weight { get; private set; }

    public double Bound { get; private set; }

    public IEnumerable<int> Labels => _set.Select(vertex => _graph.Labels[vertex]);

    public bool IsWithin(double gap) => Bound <= Weight + gap * Weight;

    /// <summary>Works about four times as hard as in the round before.</summary>
    public void Advance(int round, double gap)
    {
        var scale = 1L << 2 * Math.Min(round, 12);
        Perturb(_graph.Count * scale / 4);
        if (IsWithin(gap) || _effort.IsSpent || _graph.Count > BitsetSearch.MaxVertices)
            return;
        Accept(new BitsetSearch(_graph, _effort).Run(Weight, gap * Weight, FirstBranches * scale * scale));
    }

    private void Perturb(long perturbations)
    {
        var batch = (int)Math.Min(perturbations, 256);
        for (; perturbations > 0 && _effort.TrySpend(batch); perturbations -= batch)
            Weight = Math.Max(Weight, _local.Improve(_graph.Weights, _set, batch));
        Bound = Math.Max(Bound, Weight);
    }

    private void Accept(Finding finding)
    {
        (_set, Weight) = (finding.Set ?? _set, finding.Weight);
        Bound = Math.Max(Weight, Math.Min(Bound, finding.Bound));
    }
}
