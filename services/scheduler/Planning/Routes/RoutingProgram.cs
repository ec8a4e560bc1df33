using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// The half of a program that the relaxation and the retiming share: the goal, each commodity's flow on each link on
/// offer, conservation at the nodes, and a row for each link that starts as load ≤ 0. The caller adds the airtime.
/// </summary>
internal sealed class RoutingProgram
{
    /// <summary>How far, as a share, the start keeps from the boundary.</summary>
    public const double StartSlack = 0.2;

    private const int None = -1;

    private readonly Part _part;
    private readonly OfferedLinks _offer;
    private readonly int[] _rates, _linkRows, _flowRows;
    private readonly List<(int Link, int Variable)>[] _arcs;
    private readonly List<(int Flow, int Leaf, int Variable)>[] _deliveries;
    private readonly Dictionary<int, int[]> _onRoutes = [];

    // Scratch for one commodity at a time.
    private readonly int[] _nodeRows;
    private readonly double[] _onLink, _intoNode;

    /// <param name="capacities">
    /// What each link carries with no airtime added. Default: wires alone carry anything.
    /// </param>
    public RoutingProgram(Part part, Objective objective, OfferedLinks offer, double gap, double[]? capacities = null)
    {
        (_part, _offer) = (part, offer);
        (_linkRows, _flowRows, _nodeRows) = (new int[part.LinkCount], new int[part.FlowCount], new int[part.NodeCount]);
        (_onLink, _intoNode, Loads) =
            (new double[part.LinkCount], new double[part.NodeCount], new double[part.LinkCount]);
        Array.Fill(_linkRows, None);
        Array.Fill(_nodeRows, None);

        _rates = objective.AddTo(Program, StartRates(objective), gap, StartSlack);
        _arcs = [.. part.Commodities.Select(_ => new List<(int, int)>())];
        _deliveries = [.. part.Commodities.Select(_ => new List<(int, int, int)>())];
        for (var commodity = 0; commodity < _arcs.Length; commodity++)
            AddCommodity(commodity);

        var held = new List<(int Link, int Variable)>();
        foreach (var flow in part.HeldFlows)
            _onRoutes[flow] = AddRoutes(flow, held);

        capacities ??= part.Capacities([]);
        foreach (var (link, variable) in _arcs.SelectMany(arcs => arcs).Concat(held))
        {
            if (_linkRows[link] == None)
                _linkRows[link] = Program.AddRow(capacities[link], StartSlack * Loads[link]);
            Program.Add(_linkRows[link], variable, 1);
        }
    }

    public ConcaveProgram Program { get; } = new();

    /// <summary>Each link's load at the start: above 0 just for the links on offer.</summary>
    public double[] Loads { get; }

    /// <summary>Lets a variable give a link so many Mbit/s for each of its units.</summary>
    public void Supply(int link, int variable, double capacity) => Program.Add(_linkRows[link], variable, -capacity);

    public double[] Rates(ProgramSolution solution) => Array.ConvertAll(_rates, rate => solution.Values[rate]);

    /// <summary>What each flow pays for one Mbit/s.</summary>
    public double[] FlowPrices(ProgramSolution solution) => Array.ConvertAll(_flowRows, row => solution.Prices[row]);

    /// <summary>The price of one Mbit/s on each link; 0 on those that are not on offer.</summary>
    public double[] LinkPrices(ProgramSolution solution) =>
        Array.ConvertAll(_linkRows, row => row == None ? 0 : solution.Prices[row]);

    /// <summary>
    /// The solution as paths, without the links that bring a node less than some share of its traffic.
    /// </summary>
    public Traffic Traffic(ProgramSolution solution, double leastShare)
    {
        var paths = new PathFlow[_part.FlowCount][];
        var decomposition = new FlowDecomposition(_part.NodeCount, _part.LinkCount);
        var rates = Rates(solution);
        foreach (var (index, commodity) in _part.Commodities.Index())
        {
            var deliveries = _deliveries[index].GroupBy(delivery => delivery.Flow).SelectMany(options =>
            {
                var most = options.Max(option => solution.Values[option.Variable]);
                var kept = options.Where(option => solution.Values[option.Variable] >= leastShare * most).ToList();
                var scale = rates[options.Key] / kept.Sum(option => solution.Values[option.Variable]);
                return kept.Select(option => (option.Flow, option.Leaf, solution.Values[option.Variable] * scale));
            });
            var found = decomposition.Split(
                commodity.Graph, commodity.Roots,
                [.. _arcs[index].Select(arc => (arc.Link, solution.Values[arc.Variable]))], [.. deliveries],
                leastShare);
            foreach (var (flow, _) in commodity.Flows)
            {
                paths[flow] = found.Contains(flow)
                    ? [.. found[flow]]
                    : [_offer.Traffic.Paths[flow][0] with { Rate = rates[flow] }];
            }
        }

        foreach (var (flow, variables) in _onRoutes)
        {
            var most = variables.Max(variable => solution.Values[variable]);
            var kept =
                _part.Routes[flow].Zip(variables, (route, variable) => new PathFlow(route, solution.Values[variable]))
                .Where(path => path.Rate >= leastShare * most).ToArray();
            paths[flow] = Array.ConvertAll(kept, path =>
                path with { Rate = rates[flow] * path.Rate / kept.Sum(own => own.Rate) });
        }

        return new(_part, paths);
    }

    /// <summary>
    /// The present rates, drawn in from the boundary. Only below alpha 1 is a rate of nearly 0 to be expected.
    /// </summary>
    private double[] StartRates(Objective objective)
    {
        var rates = _offer.Traffic.Rates;
        var least = StartSlack * StartSlack * Math.Max(rates.Average(), 1e-9 * _part.Capacity.Min());
        return [.. rates.Zip(objective.Utilities, (rate, utility) =>
            Math.Max(rate * (1 - StartSlack) * (1 - StartSlack), utility.Alpha < 1 ? least : 1e-6 * least))];
    }

    private int[] AddRoutes(int flow, List<(int, int)> onLinks)
    {
        var (routes, start) = (_part.Routes[flow], Program.Guess(_rates[flow]));
        _flowRows[flow] = Program.AddRow(0, StartSlack * start);
        Program.Add(_flowRows[flow], _rates[flow], 1);
        return Array.ConvertAll(routes, route =>
        {
            var now =
                _offer.Traffic.Paths[flow].Where(path => path.Links.SequenceEqual(route)).Sum(path => path.Rate);
            var variable = Program.AddVariable(Math.Max(now * (1 - StartSlack), StartSlack * start));
            Program.Add(_flowRows[flow], variable, -1);
            foreach (var link in route)
            {
                onLinks.Add((link, variable));
                Loads[link] += Program.Guess(variable);
            }

            return variable;
        });
    }

    private void AddCommodity(int index)
    {
        var (commodity, offered) = (_part.Commodities[index], _offer.Offered[index]);
        var typical = commodity.Flows.Average(member => Program.Guess(_rates[member.Flow]));
        foreach (var (flow, _) in commodity.Flows)
        {
            var paths = _offer.Traffic.Paths[flow];
            var (start, rate) = (Program.Guess(_rates[flow]) / (1 - StartSlack / 2), _offer.Traffic.Rates[flow]);
            foreach (var path in paths)
            {
                var share = rate > 0 ? start * path.Rate / rate : start / paths.Length;
                foreach (var link in path.Links)
                {
                    _onLink[link] += share;
                    _intoNode[commodity.Graph.Head[link]] += share;
                }
            }
        }

        foreach (var link in offered)
        {
            var head = commodity.Graph.Head[link];
            if (_nodeRows[head] == None)
                _nodeRows[head] = Program.AddRow(0, StartSlack / 2 * Math.Max(_intoNode[head], StartSlack * typical));
        }

        // Out of a node goes at most what comes in. Nothing enters a root, so roots have no row.
        foreach (var link in offered)
        {
            var (head, tail) = (commodity.Graph.Head[link], commodity.Graph.Tail[link]);
            var guess = Math.Max(_onLink[link],
                StartSlack * Math.Min(_part.Capacity[link], _intoNode[head] > 0 ? _intoNode[head] / 2 : typical));
            var arc = Program.AddVariable(guess);
            _arcs[index].Add((link, arc));
            Loads[link] += guess;
            Program.Add(_nodeRows[head], arc, -1);
            if (_nodeRows[tail] != None)
                Program.Add(_nodeRows[tail], arc, 1);
        }

        foreach (var (flow, leaves) in commodity.Flows)
            AddDeliveries(flow, Array.FindAll(leaves, leaf => _nodeRows[leaf] != None), _deliveries[index]);
        foreach (var (link, head) in offered.Select(link => (link, commodity.Graph.Head[link])))
            (_onLink[link], _intoNode[head], _nodeRows[head]) = (0, 0, None);
    }

    private void AddDeliveries(int flow, int[] leaves, List<(int, int, int)> deliveries)
    {
        var guess = Program.Guess(_rates[flow]);
        _flowRows[flow] = leaves is [var only] ? _nodeRows[only] : Program.AddRow(0, StartSlack * guess);
        Program.Add(_flowRows[flow], _rates[flow], 1);
        foreach (var leaf in leaves)
        {
            var delivery = leaves.Length == 1 ? _rates[flow] : Program.AddVariable(guess / leaves.Length);
            deliveries.Add((flow, leaf, delivery));
            if (leaves.Length == 1)
                continue;
            Program.Add(_flowRows[flow], delivery, -1);
            Program.Add(_nodeRows[leaf], delivery, 1);
        }
    }
}
