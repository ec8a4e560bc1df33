using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Step 1. In place of a schedule, asks only that each clique of conflicting links shares one frame on each channel,
/// and that each node's links share its radios. Cliques come in as they are violated, and links as they turn up on
/// cheapest paths. Every round's prices give a bound.
/// </summary>
internal sealed class CliqueRelaxation(Part part, Goal goal, double gap, SolveControl control)
{
    private const double Room = RoutingProgram.Room;

    private readonly CliquePool _cliques = new(part, control);
    private Routing _routing = null!;
    private double[] _flowPrices = [];
    private Airtime? _airtime;

    /// <summary>The traffic of the last round. It may overload cliques that are not known yet.</summary>
    public Traffic Traffic => _routing.Traffic;

    public Airtime Airtime => _airtime ??= Airtime.Of(part, Traffic.Loads);

    /// <summary>
    /// The same traffic, cut back to what all cliques found allow: about the best that a schedule might carry.
    /// </summary>
    public Traffic Modest { get; private set; } = null!;

    /// <summary>The budgets of the last round, with their prices.</summary>
    public Charge[] Charges { get; private set; } = [];

    public HashSet<int>[] Offered => _routing.Offered;

    /// <summary>Takes over an earlier search's cliques, whose old prices still prove a bound.</summary>
    public Prices Restore(Carryover carryover)
    {
        Charges = [.. carryover.Charges.Select(charge => charge with { Budget = _cliques.Restore(charge.Budget) })];
        return Price([.. carryover.Prices]);
    }

    /// <summary>Sets where the first round starts from.</summary>
    public void Start(Traffic traffic, int[][] linksOfFlow)
    {
        (_routing, Modest) = (new(part, traffic), traffic);
        _routing.Offer(linksOfFlow);
    }

    /// <summary>Solves over the cliques and links known now. Null if time ran out.</summary>
    public Prices? Solve(double precision)
    {
        var routes = new RoutingProgram(part, goal, _routing, gap);
        var (program, links, guesses) = (routes.Program, _routing.RadioLinks(), Airtime.Of(part, routes.Loads));
        var times = new (int Channel, int Variable)[part.LinkCount][];
        Array.Fill(times, []);
        foreach (var link in links)
        {
            times[link] = [.. Enumerable.Range(0, part.Channels).Where(channel => guesses[link, channel] > 0)
                .Select(channel => (channel, program.AddVariable(guesses[link, channel] * (1 + Room))))];
            foreach (var (channel, variable) in times[link])
                routes.Supply(link, variable, part.CapacityOn(link, channel));
        }

        _cliques.Cover(links, guesses);
        var budgets = _cliques.Budgets();
        var rows = budgets.ConvertAll(budget => AddRow(program, budget, times));
        if (program.Solve(new(precision, Math.Min(1e-3, 10 * precision)), control.ShouldStop) is not { } solution)
            return null;

        _routing.Traffic = routes.Traffic(solution, Math.Min(0.02, Math.Sqrt(precision)));
        _flowPrices = routes.FlowPrices(solution);
        _airtime = new(part);
        foreach (var link in links)
        {
            foreach (var (channel, variable) in times[link])
                _airtime[link, channel] = solution.Values[variable];
        }

        _airtime.ScaleTo(Traffic.Loads);
        Charges = [.. budgets.Zip(rows, (budget, row) => new Charge(budget, solution.Prices[row]))];
        return Price(routes.LinkPrices(solution));
    }

    /// <summary>Adds what the last round overlooked, given the cheapest paths under its prices.</summary>
    /// <returns>Whether there was anything.</returns>
    public bool Extend(CheapestPaths cheapest, double tolerance)
    {
        var congestion = new double[part.LinkCount];
        var violated = _cliques.Separate(Traffic.LoadedRadioLinks(), Airtime, tolerance, congestion);
        Modest = Traffic.FittedTo([.. Traffic.Loads.Select((load, link) => load / Math.Max(1, congestion[link]))]);
        return _routing.OfferCheaper(cheapest, _flowPrices, tolerance) | violated;
    }

    private static int AddRow(ConcaveProgram program, AirtimeBudget budget, (int Channel, int Variable)[][] times)
    {
        var row = program.AddRow(budget.Frames, Room);
        foreach (var link in budget.Links)
        {
            foreach (var (channel, variable) in times[link])
            {
                if (channel >= budget.FirstChannel && channel <= budget.LastChannel)
                    program.Add(row, variable, 1);
            }
        }

        return row;
    }

    /// <summary>
    /// A radio link, on offer or not, costs what the budgets that hold it charge on its cheapest channel.
    /// </summary>
    private Prices Price(double[] prices)
    {
        var charges = new Airtime(part);
        double total = 0;
        foreach (var (budget, price) in Charges)
        {
            total += price * budget.Frames;
            foreach (var link in budget.Links)
            {
                for (var channel = budget.FirstChannel; channel <= budget.LastChannel; channel++)
                    charges[link, channel] += price;
            }
        }

        for (var link = 0; link < prices.Length; link++)
        {
            if (part.Wired[link])
            {
                total += prices[link] * part.Capacity[link];
                continue;
            }

            prices[link] = double.PositiveInfinity;
            for (var channel = 0; channel < part.Channels; channel++)
            {
                if (part.CapacityOn(link, channel) is > 0 and var capacity)
                    prices[link] = Math.Min(prices[link], charges[link, channel] / capacity);
            }
        }

        return new(prices, total);
    }
}
