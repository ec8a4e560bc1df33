using Google.OrTools.LinearSolver;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.FairRates;

/// <summary>The <c>rates</c> problem on a plan's routes, with every row written out from its definition.</summary>
internal sealed class RatesOptimum
{
    private readonly Network _network;
    private readonly (NetworkFlow Flow, int[] Path)[] _served;
    private readonly List<(double Size, double[] Factors)> _rows = [];

    /// <param name="routes">A plan for the same links and flows.</param>
    /// <param name="extra">Mbit/s that one link carries in no airtime.</param>
    public RatesOptimum(
        Scenario scenario, Plan routes, double utilization = 1, (string Link, double Mbps) extra = default)
    {
        _network = Network.From(scenario);
        var (reach, links) = (Solved.ReachOf(_network), _network.Links);
        var indices = links.Index().ToDictionary(link => link.Item.Id, link => link.Index);
        _served = [.. _network.Flows.Zip(routes.Flows).Where(entry => entry.First.Routable).Select(entry =>
            (entry.First, Assert.Single(entry.Second.Paths).Links.Select(id => indices[id]).ToArray()))];
        foreach (var (index, node) in _network.Nodes.Index())
        {
            Add(node.Radios, link => IsAt(link, index));
            for (var channel = 0; channel < _network.Channels; channel++)
                Add(1, link => Channel(link) == channel && (IsAt(link, index) || reach.Of(link).Contains(index)));
        }

        foreach (var wire in Enumerable.Range(0, links.Length).Where(link => links[link].Wired))
            Add(1, link => link == wire);
        foreach (var (one, other) in _network.Interference.MeasuredConflicts)
            Add(1, link => (link == one || link == other) && Channel(one) == Channel(other));

        bool IsAt(int link, int node) =>
            !links[link].Wired && (links[link].Source == node || links[link].Target == node);

        void Add(int frames, Func<int, bool> spends) =>
            _rows.Add((
                frames * utilization
                    + (extra.Link is { } id && spends(indices[id]) ? extra.Mbps * Airtime(indices[id]) : 0),
                [.. _served.Select(one => one.Path.Where(spends).Sum(Airtime))]));
    }

    public void AssertLeastAirtime() => Assert.All(_served, one => Solved.Close(
        BruteForce.Paths(_network, one.Flow).Min(path => path.Sum(Airtime)), one.Path.Sum(Airtime), 1e-12));

    public (double Low, double High)? Bracket()
    {
        using var solver = Solver.CreateSolver("GLOP");
        var rates = AddRows(solver);
        return rates.Length == 0
            ? (0, 0)
            : TangentCuts.Bracket(solver, _network.MaxMin, [.. _served.Select(one => one.Flow).Zip(rates)]);
    }

    /// <summary>The definition of max-min: no flow can gain unless one that is no better off loses.</summary>
    public void AssertMaxMin(Plan plan)
    {
        double[] given = [.. plan.Flows.Where(flow => !flow.HasReason).Select(flow => flow.RateMbps)];
        double[] levels = [.. given.Zip(_served, (rate, one) => rate / one.Flow.Weight)];
        for (var gainer = 0; gainer < given.Length; gainer++)
        {
            using var solver = Solver.CreateSolver("GLOP");
            var rates = AddRows(solver);
            foreach (var (flow, (claim, _)) in _served.Index())
            {
                var least = levels[flow] <= levels[gainer] * (1 + 1e-9) ? given[flow] : claim.MinRate;
                rates[flow].SetBounds(least * (1 - 1e-12), claim.MaxRate);
            }

            solver.Maximize(rates[gainer]);
            Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
            Solved.Close(solver.Objective().Value(), given[gainer]);
        }
    }

    private Variable[] AddRows(Solver solver)
    {
        var rates = Array.ConvertAll(_served, _ => solver.MakeNumVar(0, 0, ""));
        foreach (var (size, factors) in _rows)
        {
            var row = solver.MakeConstraint(double.NegativeInfinity, size);
            foreach (var (rate, factor) in rates.Zip(factors))
                row.SetCoefficient(rate, factor);
        }

        return rates;
    }

    private int Channel(int link) =>
        Enumerable.Range(0, _network.Channels).FirstOrDefault(channel => _network.Links[link].CapacityOn(channel) > 0);

    private double Airtime(int link) => 1 / _network.Links[link].CapacityOn(Channel(link));
}
