using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>One outer round: a solved <see cref="Surrogate"/>, what it delivers, and what links then cost.</summary>
internal sealed class Round
{
    /// <summary>A probability or a price below this is what an interior point leaves of 0.</summary>
    private const double Trace = 1e-7;

    private const double ColdSlack = 0.5, WarmSlack = 0.01;

    private readonly AlohaProblem _problem;
    private readonly Blockers _blockers;
    private readonly double[] _sending, _linkPayments, _flowPayments;
    private readonly double _innerResidual;

    /// <param name="paths">For each flow, with the rates at which to approximate, and to start.</param>
    /// <param name="access">Access probabilities that suit those rates, roughly.</param>
    /// <param name="before">A round nearby, whose multipliers are a good start.</param>
    public Round(
        AlohaProblem problem, Surrogate surrogate, PathFlow[][] paths, double[] access, Round? before, double tolerance,
        SolveControl control)
    {
        (_problem, _blockers) = (problem, surrogate.Blockers);
        var (point, multipliers) = Start(surrogate, paths, problem.Sending(access), before);
        using var newton =
            new SmoothInteriorPoint(
                surrogate, point, surrogate.Rows, before is null ? ColdSlack : WarmSlack, tolerance);
        newton.Solve(multipliers, control.ShouldStop);
        (Steps, Work, _innerResidual) = (newton.Iterations, newton.Work, newton.Residual);

        var variable = 0;
        Paths = [.. paths.Select(own =>
            own.Select(path => path with { Rate = Math.Exp(point[variable++]) }).ToArray())];
        _flowPayments = [.. paths.Select((_, flow) => surrogate.PaymentOf(flow, multipliers))];
        _sending = [.. surrogate.Odds.Select(odds => odds == Surrogate.None ? 0 : 1 / (1 + Math.Exp(-point[odds])))];
        (_linkPayments, var tried) = (new double[access.Length], new double[access.Length]);
        foreach (var (row, budget) in surrogate.Budgets.Index())
        {
            foreach (var hop in budget.Hops)
            {
                _linkPayments[hop.Link] = multipliers[row] * hop.Part;
                tried[hop.Link] = Needed(hop, point, _sending);
            }
        }

        Delivery = new(problem, tried, Paths);
    }

    /// <summary>The surrogate's optimum, path by path as given.</summary>
    public PathFlow[][] Paths { get; }

    public Delivery Delivery { get; }

    public int Steps { get; }

    public long Work { get; }

    /// <summary>
    /// For each link, used or not, what one more Mbit/s costs: the attempts that it needs, times the harm that its
    /// sender does with each. The unit is the flows' whole worth, Σ rate × slope.
    /// </summary>
    public double[] LinkCosts => field ??= FindLinkCosts();

    /// <summary>
    /// The KKT residual of the true problem: what flows pay above their cheapest paths, and how far what they pay is
    /// from their worth. The surrogate's own residual covers the access probabilities.
    /// </summary>
    public double Residual(Func<int, double> leastCostOf)
    {
        var residual = 0.0;
        foreach (var (flow, own) in Paths.Index())
        {
            var paid = own.Sum(path => path.Rate * path.Links.Sum(link => LinkCosts[link]));
            residual += Math.Max(0, paid - own.Sum(path => path.Rate) * leastCostOf(flow))
                + Math.Abs(paid - _flowPayments[flow]);
        }

        return Math.Max(residual, _innerResidual);
    }

    private double[] FindLinkCosts()
    {
        var links = _problem.Network.Links;
        var sending = _problem.Sending(Delivery.Access);
        var (harm, ownPayment) = (new double[sending.Length], new double[sending.Length]);
        for (var link = 0; link < links.Length; link++)
        {
            if (_linkPayments[link] == 0 || links[link].Wired)
                continue;
            ownPayment[links[link].Source] += _linkPayments[link];
            foreach (var node in _problem.Blockers[link])
                harm[node] += _linkPayments[link] / (1 - _sending[node]);
        }

        var costs = new double[links.Length];
        for (var link = 0; link < links.Length; link++)
        {
            // A sender that harms nobody is held back only by having no more than all of the time.
            var sender = links[link].Source;
            var price = links[link].Wired ? _linkPayments[link] : harm[sender] > 0 ? harm[sender] : ownPayment[sender];
            var delivered = links[link].Capacity * _blockers.Success(link, sending);
            costs[link] = delivered > Trace * links[link].Capacity ? price / delivered
                : price < Trace ? CostOfOpening(link, sending, ownPayment)
                : double.PositiveInfinity;
        }

        return costs;
    }

    /// <summary>
    /// A link is shut by a blocker that always sends. If its own attempts are free, it gains each slot that the blocker
    /// gives up. With two such blockers it gains nothing, to first order.
    /// </summary>
    private double CostOfOpening(int link, double[] sending, double[] ownPayment)
    {
        int[] blockers = [.. _blockers[link].ToArray().OrderByDescending(node => sending[node])];
        var success = blockers.Skip(1).Aggregate(1.0, (product, node) => product * (1 - sending[node]));
        return blockers.Length > 0 && success > Trace
            ? ownPayment[blockers[0]] / (_problem.Network.Links[link].Capacity * success)
            : double.PositiveInfinity;
    }

    private (double[] Point, double[] Multipliers) Start(
        Surrogate surrogate, PathFlow[][] paths, double[] sending, Round? before)
    {
        var (point, multipliers, variable) = (new double[surrogate.Variables], surrogate.FirstMultipliers(), 0);
        foreach (var own in paths)
        {
            var rate = own.Sum(path => path.Rate);
            foreach (var path in own)
                (surrogate.Shares[variable], point[variable++]) = (path.Rate / rate, Math.Log(path.Rate));
        }

        foreach (var (row, (node, hops)) in surrogate.Budgets.Index())
        {
            if (before is not null)
                multipliers[row] = hops.Sum(hop => before._linkPayments[hop.Link]) + 0.01 / surrogate.Budgets.Length;
            if (node != Surrogate.None && surrogate.Odds[node] is var odds and not Surrogate.None)
            {
                var chance = Math.Min(hops.Sum(hop => Needed(hop, point, sending)), 0.99);
                point[odds] = Math.Log(chance / (1 - chance));
            }
        }

        return (point, multipliers);
    }

    /// <summary>The access probability that carries a link's load.</summary>
    private double Needed(Surrogate.Hop hop, double[] point, double[] sending) => Math.Min(
        1, hop.Paths.Sum(path => Math.Exp(point[path] + hop.LogAirtime)) / _blockers.Success(hop.Link, sending));
}
