using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// The convex problem of one round, on given paths. Its variables are each path's log rate, each sender's log odds of
/// sending, and by how much a flow misses its minimum. Access probabilities are eliminated: a node must send at least
/// Σ load / (capacity × success) of the time, which is convex in these variables. What is not convex is a flow's rate,
/// Σ r over its paths. Π (r / a)^a stands in for it: never more, and equal where the paths have the shares a.
/// </summary>
internal sealed class Surrogate : ISmoothProgram
{
    public const int None = -1;

    /// <summary>The cost of missing a minimum rate by some share, where all utility is worth 1.</summary>
    private const double ShortagePrice = 1e3;

    /// <summary>Maximum rates are a hair wider than given, so that an equal minimum leaves an interior.</summary>
    private const double MaxRateSlack = 1e-7;

    private readonly AlohaProblem _problem;
    private readonly int[] _firstPath, _maxRow, _minRow, _shortage;
    private readonly double[] _logRates, _payments, _chances, _softPlus, _parts, _slopes;

    private Surrogate(AlohaProblem problem, int[][][] paths, Blockers blockers, int entries)
    {
        (_problem, var links, var utilities) = (problem, problem.Network.Links, problem.Objective.Utilities);
        (Blockers, MaxEntries) = (blockers, entries);
        _firstPath = new int[paths.Length + 1];
        for (var flow = 0; flow < paths.Length; flow++)
            _firstPath[flow + 1] = Variables += paths[flow].Length;
        var crossing = paths.SelectMany(own => own)
            .SelectMany((path, index) => path.Select(link => (Link: link, Path: index)))
            .ToLookup(hop => hop.Link, hop => hop.Path);

        // A sender that blocks nothing may send all the time, and needs no variable.
        Odds = new int[problem.Network.Nodes.Length];
        Array.Fill(Odds, None);
        foreach (var hop in crossing)
        {
            foreach (var node in blockers[hop.Key])
                Odds[node] = Odds[node] == None ? Variables++ : Odds[node];
        }

        Budgets = [.. crossing.GroupBy(hop => links[hop.Key].Wired ? ~hop.Key : links[hop.Key].Source).Select(own =>
            new SendingBudget(Math.Max(own.Key, None), [.. own.Select(hop => new Hop(
                hop.Key, -Math.Log(links[hop.Key].Capacity), [.. hop],
                Array.ConvertAll(blockers[hop.Key].ToArray(), node => Odds[node])))]))];
        Rows = Budgets.Length;
        (_maxRow, _minRow, _shortage) = (new int[paths.Length], new int[paths.Length], new int[paths.Length]);
        for (var flow = 0; flow < paths.Length; flow++)
        {
            _maxRow[flow] = double.IsFinite(utilities[flow].MaxRate) ? Rows++ : None;
            (_minRow[flow], _shortage[flow]) =
                utilities[flow].MinRate > 0 ? ((Rows += 2) - 2, Variables++) : (None, None);
        }

        Shares = new double[_firstPath[^1]];
        (_logRates, _payments) = (new double[paths.Length], new double[paths.Length]);
        (_chances, _softPlus, _slopes) = (new double[Variables], new double[Variables], new double[Variables]);
        _parts = new double[Budgets.Max(budget => budget.Hops.Sum(hop => hop.Paths.Length))];
    }

    public int Variables { get; }

    public int MaxEntries { get; }

    /// <summary>Among the nodes that send on these paths.</summary>
    public Blockers Blockers { get; }

    /// <summary>The budgets come first, and then the limits on rates.</summary>
    public int Rows { get; }

    public SendingBudget[] Budgets { get; }

    /// <summary>For each node, the variable of its log odds, if it has one.</summary>
    public int[] Odds { get; }

    /// <summary>For each path, the share a of its flow at which the approximation is exact.</summary>
    public double[] Shares { get; }

    /// <summary>Null if it would be past <see cref="Limits.MaxNewtonEntries"/>.</summary>
    /// <param name="paths">For each flow, the links of each path. Paths are numbered in this order.</param>
    public static Surrogate? On(AlohaProblem problem, int[][][] paths)
    {
        var (links, sends) = (problem.Network.Links, new bool[problem.Network.Nodes.Length]);
        var crossings = new long[links.Length];
        foreach (var path in paths.SelectMany(own => own))
        {
            foreach (var link in path)
                crossings[link]++;
        }

        int[] used = [.. Enumerable.Range(0, links.Length).Where(link => crossings[link] > 0)];
        foreach (var link in used)
            sends[links[link].Source] |= !links[link].Wired;
        var blockers = problem.Blockers.Among(node => sends[node]);

        // As Expand adds them: for a flow, its pairs of paths and its limits; for a hop, its paths by its factors, and
        // its pairs of factors.
        var entries = paths.Sum(own => own.Length * (own.Length + 3L) / 2 + 2) + used.Sum(link =>
            (blockers[link].MaxCount + 2L) * (2 * crossings[link] + blockers[link].MaxCount + 1) / 2);
        return entries > problem.Network.Limits.MaxNewtonEntries ? null : new(problem, paths, blockers, (int)entries);
    }

    /// <summary>Multipliers to start with when none are known.</summary>
    public double[] FirstMultipliers()
    {
        double[] multipliers = [.. Enumerable.Repeat(1.0 / Budgets.Length, Rows)];
        foreach (var row in _minRow.Where(row => row != None))
            multipliers[row + 1] = ShortagePrice;
        return multipliers;
    }

    /// <summary>What a flow would pay for its whole rate, at the point last expanded.</summary>
    public double PaymentOf(int flow, double[] multipliers) =>
        _payments[flow] + (_minRow[flow] == None ? 0 : multipliers[_minRow[flow]])
        - (_maxRow[flow] == None ? 0 : multipliers[_maxRow[flow]]);

    /// <remarks>
    /// Each ln Σ exp is given the curvature of its Σ exp, which is sparse. The two differ only along the gradient,
    /// where a row that binds allows no move anyway.
    /// </remarks>
    public void Expand(ReadOnlySpan<double> point, ReadOnlySpan<double> multipliers, Expansion expansion)
    {
        for (var odds = Shares.Length; odds < Variables; odds++)
        {
            var small = Math.Exp(-Math.Abs(point[odds]));
            _chances[odds] = (point[odds] > 0 ? 1 : small) / (1 + small);
            _softPlus[odds] = Math.Max(point[odds], 0) + Math.Log(1 + small);
        }

        ExpandUtility(point, expansion);
        for (var flow = 0; flow < _logRates.Length; flow++)
            ExpandLimits(flow, point, expansion);
        for (var row = 0; row < Budgets.Length; row++)
            ExpandBudget(row, point, multipliers[row], expansion);
    }

    /// <summary>Utility is scaled anew at each point, so that the flows' worths, rate × slope, add up to 1.</summary>
    private void ExpandUtility(ReadOnlySpan<double> point, Expansion expansion)
    {
        var utilities = _problem.Objective.Utilities;
        for (var flow = 0; flow < _logRates.Length; flow++)
        {
            _logRates[flow] = 0;
            for (var path = _firstPath[flow]; path < _firstPath[flow + 1]; path++)
                _logRates[flow] += Shares[path] * (point[path] - Math.Log(Shares[path]));
            _payments[flow] = Math.Log(utilities[flow].Weight) + (1 - utilities[flow].Alpha) * _logRates[flow];
        }

        Normalise(_payments);
        for (var flow = 0; flow < _logRates.Length; flow++)
        {
            var curvature = (utilities[flow].Alpha - 1) * _payments[flow];
            for (var path = _firstPath[flow]; path < _firstPath[flow + 1]; path++)
            {
                expansion.Gradient[path] = -_payments[flow] * Shares[path];
                expansion.Diagonal[path] += curvature * Shares[path] * Shares[path];
                for (var other = _firstPath[flow]; other < path; other++)
                    expansion.AddCurvature(path, other, curvature * Shares[path] * Shares[other]);
            }
        }
    }

    private void ExpandLimits(int flow, ReadOnlySpan<double> point, Expansion expansion)
    {
        var utility = _problem.Objective.Utilities[flow];
        if (_maxRow[flow] is var maxRow and not None)
        {
            expansion.Rows[maxRow] = _logRates[flow] - Math.Log(utility.MaxRate) - MaxRateSlack;
            for (var path = _firstPath[flow]; path < _firstPath[flow + 1]; path++)
                expansion.AddSlope(maxRow, path, Shares[path]);
        }

        if (_minRow[flow] is var minRow and not None)
        {
            var shortage = _shortage[flow];
            expansion.Gradient[shortage] = ShortagePrice + point[shortage];
            expansion.Diagonal[shortage] = 1;
            expansion.Rows[minRow] = Math.Log(utility.MinRate) - _logRates[flow] - point[shortage];
            expansion.Rows[minRow + 1] = -point[shortage];
            expansion.AddSlope(minRow, shortage, -1);
            expansion.AddSlope(minRow + 1, shortage, -1);
            for (var path = _firstPath[flow]; path < _firstPath[flow + 1]; path++)
                expansion.AddSlope(minRow, path, -Shares[path]);
        }
    }

    /// <summary>ln Σ rate / (capacity × success × P) ≤ 0, with a part for each path on each of the hops.</summary>
    private void ExpandBudget(int row, ReadOnlySpan<double> point, double multiplier, Expansion expansion)
    {
        var (node, hops) = Budgets[row];
        var (own, count) = (node == None ? None : Odds[node], 0);
        foreach (var hop in hops)
        {
            var logCost = hop.LogAirtime + (own == None ? 0 : _softPlus[own] - point[own]);
            foreach (var blocker in hop.Blockers)
                logCost += _softPlus[blocker];
            foreach (var path in hop.Paths)
                _parts[count++] = point[path] + logCost;
        }

        expansion.Rows[row] = Normalise(_parts.AsSpan(0, count));
        count = 0;
        foreach (var hop in hops)
        {
            int[] factors = hop.Factors ??= own == None ? hop.Blockers : [.. hop.Blockers, own];
            for (var i = 0; i < factors.Length; i++)
                _slopes[i] = _chances[factors[i]] - (factors[i] == own ? 1 : 0);
            hop.Part = 0;
            foreach (var path in hop.Paths)
            {
                var part = _parts[count++];
                hop.Part += part;
                expansion.AddSlope(row, path, part);
                expansion.Diagonal[path] += multiplier * part;
                for (var i = 0; i < factors.Length; i++)
                    expansion.AddCurvature(factors[i], path, multiplier * part * _slopes[i]);
            }

            for (var i = 0; i < factors.Length; i++)
            {
                var weighted = multiplier * hop.Part * _slopes[i];
                expansion.AddSlope(row, factors[i], hop.Part * _slopes[i]);
                expansion.Diagonal[factors[i]] += Math.Abs(weighted);
                for (var j = 0; j < i; j++)
                    expansion.AddCurvature(factors[i], factors[j], weighted * _slopes[j]);
            }
        }
    }

    /// <summary>Replaces the logarithms of some amounts by their shares, and returns that of their sum.</summary>
    private static double Normalise(Span<double> logarithms)
    {
        double most = double.NegativeInfinity, sum = 0;
        foreach (var logarithm in logarithms)
            most = Math.Max(most, logarithm);
        foreach (ref var entry in logarithms)
            sum += entry = Math.Exp(entry - most);
        foreach (ref var entry in logarithms)
            entry /= sum;
        return most + Math.Log(sum);
    }

    /// <summary>The sending time of a node, or with no node the capacity of a wire.</summary>
    internal sealed record SendingBudget(int Node, Hop[] Hops);

    /// <summary>A link in use, with the variables of the paths that cross it and of its blockers.</summary>
    internal sealed record Hop(int Link, double LogAirtime, int[] Paths, int[] Blockers)
    {
        /// <summary>The variables of its blockers and of its sender.</summary>
        public int[]? Factors { get; set; }

        /// <summary>Its share of what its budget spends, at the point last expanded.</summary>
        public double Part { get; set; }
    }
}
