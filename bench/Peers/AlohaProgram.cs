using Mesh.SolverDual.Aloha;

namespace Mesh.Bench;

/// <summary>
/// The Aloha problem as it stands, with no change of variables: a rate for each flow and for each commodity on each
/// link, a probability p for each radio link, and their sum P for each node, which keeps the derivatives sparse.
/// </summary>
internal sealed class AlohaProgram : UtilityProgram
{
    private const double Unlimited = double.PositiveInfinity;

    private readonly AlohaProblem _problem;
    private readonly int[] _arcs;
    private readonly List<RadioLink> _radioLinks = [];
    private readonly Dictionary<(int, int), int> _hessianEntry = [];

    public AlohaProgram(AlohaProblem problem, Delivery start)
        : base(problem.Objective, start.Rates)
    {
        _problem = problem;
        var (graph, links) = (problem.Graph, problem.Network.Links);
        _arcs = Array.ConvertAll(ArcRates(graph, start), rate => AddVariable(0, Unlimited, rate));
        AddConservation(graph);

        var carried = graph.Arcs.Index().ToLookup(arc => arc.Item.Link, arc => _arcs[arc.Index]);
        int[] used = [.. Enumerable.Range(0, links.Length).Where(carried.Contains)];
        var sending = problem.Sending(start.Access);
        var senders = used.Where(link => !links[link].Wired).Select(link => links[link].Source).Distinct()
            .ToDictionary(node => node, node => (Row: AddRow(0, 0), Sum: AddVariable(0, 1, sending[node])));
        foreach (var (row, sum) in senders.Values)
            AddTerm(row, sum, -1);
        foreach (var index in used)
        {
            var link = links[index];
            var row = AddRow(-Unlimited, link.Wired ? 1 : 0);
            foreach (var arc in carried[index])
                AddTerm(row, arc, 1 / link.Capacity);
            if (link.Wired)
                continue;

            var access = AddVariable(0, Unlimited, start.Access[index]);
            AddTerm(senders[link.Source].Row, access, 1);
            var blockers = problem.Blockers[index].ToArray().Where(senders.ContainsKey);
            AddRadioLink(index, row, [access, .. blockers.Select(node => senders[node].Sum)]);
        }
    }

    /// <summary>Ipopt's usual push from the limits, 0.01, exceeds most rates and would undo the start.</summary>
    public static Dictionary<string, object> Options => new()
    {
        ["jac_c_constant"] = "yes",
        ["mu_strategy"] = "adaptive",
        ["bound_push"] = 1e-5,
        ["bound_frac"] = 1e-5,
    };

    /// <summary>What Aloha really delivers for an iterate.</summary>
    public Delivery Fit(double[] x)
    {
        var access = new double[_problem.Network.Links.Length];
        foreach (var link in _radioLinks)
            access[link.Index] = x[link.Factors[0]];
        return Delivery.OfArcs(
            _problem, access, Array.ConvertAll(_arcs, arc => x[arc]), x[..Fairness.Utilities.Length]);
    }

    public override void Evaluate(ReadOnlySpan<double> x, Span<double> rows)
    {
        base.Evaluate(x, rows);
        foreach (var link in _radioLinks)
            rows[link.Row] -= link.Delivered(x);
    }

    public override void Jacobian(ReadOnlySpan<double> x, Span<double> entries)
    {
        base.Jacobian(x, entries);
        var next = LinearTerms;
        foreach (var link in _radioLinks)
        {
            var delivered = link.Delivered(x);
            for (var factor = 0; factor < link.Factors.Length; factor++)
                entries[next++] = -delivered * link.LogSlope(x, factor);
        }
    }

    public override void Hessian(
        ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> entries)
    {
        base.Hessian(x, objectiveFactor, multipliers, entries);
        foreach (var link in _radioLinks)
        {
            var (weight, pair) = (multipliers[link.Row] * link.Delivered(x), 0);
            for (var one = 0; one < link.Factors.Length; one++)
            {
                var slope = weight * link.LogSlope(x, one);
                for (var other = 0; other < one; other++)
                    entries[link.Pairs[pair++]] -= slope * link.LogSlope(x, other);
            }
        }
    }

    /// <summary>The start's paths as rates on arcs.</summary>
    private static double[] ArcRates(CommodityGraph graph, Delivery start)
    {
        var rates = new double[graph.Arcs.Length];
        foreach (var (entry, paths) in graph.Entries.Zip(start.Paths))
        {
            foreach (var path in paths)
                Follow(entry, path.Links, path.Rate);
        }

        return rates;

        bool Follow(int junction, ReadOnlySpan<int> links, double rate)
        {
            if (links.IsEmpty)
                return junction == CommodityGraph.Sink;
            foreach (var arc in graph.Outgoing[junction])
            {
                var (_, head, link) = graph.Arcs[arc];
                if (link == CommodityGraph.None
                    ? Follow(head, links, rate)
                    : link == links[0] && Follow(head, links[1..], rate))
                {
                    rates[arc] += rate;
                    return true;
                }
            }

            return false;
        }
    }

    private void AddConservation(CommodityGraph graph)
    {
        var entering = graph.Entries.Index().ToLookup(flow => flow.Item, flow => flow.Index);
        for (var junction = CommodityGraph.Sink + 1; junction < graph.Nodes.Count; junction++)
        {
            var row = AddRow(0, 0);
            foreach (var flow in entering[junction])
                AddTerm(row, flow, 1);
            foreach (var arc in graph.FromSink.Outgoing[junction])
                AddTerm(row, _arcs[arc], 1);
            foreach (var arc in graph.Outgoing[junction])
                AddTerm(row, _arcs[arc], -1);
        }
    }

    private void AddRadioLink(int index, int row, int[] factors)
    {
        CurvedEntries.AddRange(factors.Select(variable => (row, variable)));
        int[] pairs = [.. factors.SelectMany((one, place) => factors.Take(place).Select(other => EntryOf(one, other)))];
        _radioLinks.Add(new(index, row, factors, pairs));
    }

    private int EntryOf(int one, int other)
    {
        var entry = (Math.Max(one, other), Math.Min(one, other));
        if (_hessianEntry.TryAdd(entry, HessianEntries.Count))
            HessianEntries.Add(entry);
        return _hessianEntry[entry];
    }

    /// <param name="Factors">The variables of p × Π (1 − P): its own p, and then each blocker's P.</param>
    /// <param name="Pairs">For each factor and each one before it, their entry in the Hessian.</param>
    private sealed record RadioLink(int Index, int Row, int[] Factors, int[] Pairs)
    {
        public double Delivered(ReadOnlySpan<double> x)
        {
            var delivered = x[Factors[0]];
            foreach (var blocker in Factors.AsSpan(1))
                delivered *= 1 - x[blocker];
            return delivered;
        }

        /// <summary>The derivative of ln delivered. It is finite, as iterates stay inside their limits.</summary>
        public double LogSlope(ReadOnlySpan<double> x, int factor) => 1 / (x[Factors[factor]] - (factor == 0 ? 0 : 1));
    }
}
