using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>The planner's answer, with what the next solve can start from.</summary>
internal sealed record PlannerSolution : ScheduledSolution
{
    public PlannerSolution(ScheduledSolution answer, PartState[] states)
        : base(answer) => States = states;

    public PartState[] States { get; }
}

/// <summary>What a search leaves for the next one, on a changed network. It is only read from then on.</summary>
internal sealed record PartState(
    Part Part, Allocation Plan, double[] Prices, Charge[] Charges, HashSet<int>[] Offered, double Gap);

/// <summary>
/// What earlier searches found, in the numbers of a new part. Nothing in it is trusted: the schedule counts only as an
/// order, and each clique is checked against the conflicts as they are now.
/// </summary>
internal sealed class PartWarmStart
{
    /// <summary>A share of what the flow that pays least does.</summary>
    private const double Negligible = 1e-3;

    private readonly Part _part;
    private readonly List<Piece> _pieces = [];
    private readonly double[] _loads, _capacities, _weights;

    private PartWarmStart(Part part)
    {
        (_part, Paths, _weights) = (part, new PathFlow[part.FlowCount][], new double[part.FlowCount]);
        (_loads, _capacities, Prices) =
            (new double[part.LinkCount], new double[part.LinkCount], new double[part.LinkCount]);
        (Offered, WasPriced) = (new int[part.FlowCount][], new bool[part.LinkCount]);
        Array.Fill(Paths, []);
        Array.Fill(Offered, []);
    }

    private enum Extent
    {
        Prices,
        Paths,
        Plan,
    }

    /// <summary>For each flow, those of its paths that still work.</summary>
    public PathFlow[][] Paths { get; }

    /// <summary>Each link's old price; 0 if it is new.</summary>
    public double[] Prices { get; }

    /// <summary>Whether a link was in an earlier search, and so in every clique that it could join.</summary>
    public bool[] WasPriced { get; }

    /// <summary>What were cliques.</summary>
    public List<Charge> Charges { get; } = [];

    /// <summary>For each flow, the links that were on offer to it. Flows of one commodity share the array.</summary>
    public int[][] Offered { get; }

    /// <summary>Whether each of the part's links was in an earlier search, with the capacity that it has now.</summary>
    public bool HasSameLinks => _capacities.SequenceEqual(_part.Capacity);

    /// <summary>Whether the part has lost nothing but idle links, and gained nothing.</summary>
    public bool IsIntact { get; private set; } = true;

    /// <summary>The narrowest gap that one of those searches ended with.</summary>
    public double Gap { get; private set; } = double.PositiveInfinity;

    /// <summary>One for each part; null where none of its flows has a path left.</summary>
    public static PartWarmStart?[] For(Network network, Part[] parts, WarmStart? warmStart) =>
        [.. Carry(network, parts, warmStart, Extent.Plan)
            .Select(to => to?.Paths.Any(paths => paths.Length > 0) == true ? to : null)];

    /// <summary>The same with only <see cref="Prices"/> and <see cref="Charges"/>; null where there are none.</summary>
    /// <param name="withPaths">Whether to take <see cref="Paths"/> too, and the cliques that had time to spare.</param>
    public static PartWarmStart?[] PricesFor(
        Network network, Part[] parts, WarmStart? warmStart, bool withPaths = false) =>
        [.. Carry(network, parts, warmStart, withPaths ? Extent.Paths : Extent.Prices)
            .Select(to => to?.Prices.Any(price => price > 0) == true ? to : null)];

    /// <summary>The order in which to keep the links of a clique that may have broken.</summary>
    public IEnumerable<int> LoadedFirst(int[] links) =>
        links.Where(IsLoaded).Concat(links.Where(link => !IsLoaded(link)));

    /// <summary>
    /// The old plan, with flows that have lost their paths on the cheapest ones, and room made for them.
    /// </summary>
    public Allocation Plan(Objective objective, CheapestPaths cheapest, SeededRandom random, SolveControl control)
    {
        var typical = Paths.Where(paths => paths.Length > 0).Average(paths => paths.Sum(path => path.Rate));
        var traffic = new Traffic(_part,
            [.. Paths.Select((paths, flow) => paths.Length > 0 ? paths : [new(cheapest.Paths[flow], typical / 2)])]);
        IsIntact &= traffic.Loads.Zip(_loads).All(load => Math.Abs(load.First - load.Second) <= 1e-9 * load.Second)
            && HasSameLinks && _weights.SequenceEqual(_part.Utilities.Select(utility => utility.Weight));

        if (_part.IsSummed)
        {
            var turns = Turn.Checked(_part, new(_part, traffic.LoadedRadioLinks()), Turn.Of(_pieces));
            IsIntact = false;
            return Colouring.Completing(_part, objective, traffic, turns, Packing.RoughGap, control);
        }

        var graph = new ModeGraph(_part, traffic.LoadedRadioLinks());
        var timetable = new Timetable(_part, graph, new ColumnPricing(graph, _pieces, Prices, random).Pieces());
        var carries = _part.Capacities(timetable.Pieces);
        var lengths = Array.ConvertAll(timetable.Pieces, piece => carries[piece.Mode.Link] is > 0 and var carried
            ? piece.Length * Math.Max(1, traffic.Loads[piece.Mode.Link] / carried)
            : traffic.Loads[piece.Mode.Link] / _part.Modes.Capacity(piece.Mode));
        return new(_part, objective, traffic, timetable.Fitted(lengths).Pieces);
    }

    private static PartWarmStart?[] Carry(Network network, Part[] parts, WarmStart? warmStart, Extent extent)
    {
        if (warmStart?.Solution is not PlannerSolution { States: var states })
            return new PartWarmStart?[parts.Length];
        var carried = Array.ConvertAll(parts, part => new PartWarmStart(part));
        var links = new (PartWarmStart? To, int Index)[network.Links.Length];
        var flows = new (PartWarmStart? To, int Index)[network.Flows.Length];
        foreach (var (part, to) in parts.Zip(carried))
        {
            foreach (var (index, link) in part.NetworkLinks.Index())
                links[link.Value] = (to, index);
            foreach (var (index, flow) in part.NetworkFlows.Index())
                flows[flow.Value] = (to, index);
        }

        foreach (var state in states)
        {
            var newLinks = Array.ConvertAll(state.Part.NetworkLinks, link =>
                warmStart.Links[link.Value] is >= 0 and var now ? links[now] : default);
            var newFlows = Array.ConvertAll(state.Part.NetworkFlows, flow =>
                warmStart.Flows[flow.Value] is >= 0 and var now ? flows[now] : default);
            foreach (var to in newLinks.Select(link => link.To).OfType<PartWarmStart>().Distinct())
            {
                var own = Array.ConvertAll(newLinks, Own);
                to.TakePrices(state, own, extent == Extent.Prices ? NegligiblePrice(state) : 0);
                if (extent == Extent.Prices)
                    continue;
                var ownFlows = Array.ConvertAll(newFlows, Own);
                to.TakePaths(state, own, ownFlows);
                if (extent == Extent.Plan)
                    to.TakePlan(state, own, ownFlows);

                int Own((PartWarmStart? To, int Index) item) => item.To == to ? item.Index : WarmStart.Gone;
            }
        }

        return carried;
    }

    /// <summary>
    /// A price of a frame that adds next to nothing to what any flow pays. An interior point leaves such prices on the
    /// cliques that have time to spare, which are most.
    /// </summary>
    private static double NegligiblePrice(PartState state) => Negligible * state.Part.Capacity.Min()
        * state.Plan.Traffic.Paths.Min(paths => paths[0].Links.Sum(link => state.Prices[link]));

    private bool IsLoaded(int rated) => _loads[_part.Rated.LinkOf(rated)] > 0;

    private void TakePrices(PartState state, int[] links, double leastPrice)
    {
        for (var link = 0; link < links.Length; link++)
        {
            if (links[link] is not WarmStart.Gone and var now)
            {
                (Prices[now], WasPriced[now]) = (state.Prices[link], true);
                (_loads[now], _capacities[now]) = (state.Plan.Traffic.Loads[link], state.Part.Capacity[link]);
            }
        }

        List<int> members = [];
        foreach (var (budget, price) in state.Charges.Where(charge =>
            charge.Budget.FirstChannel == charge.Budget.LastChannel && !(charge.Price < leastPrice)))
        {
            members.Clear();
            foreach (var rated in budget.Links)
            {
                if (links[state.Part.Rated.LinkOf(rated)] is not WarmStart.Gone and var now && !_part.Wired[now]
                    && state.Part.Rated.StepOf(rated) is var step && step < _part.Rated.StepCount(now))
                {
                    members.Add(_part.Rated[now, step]);
                }
            }

            if (members.Count > 0)
                Charges.Add(new(AirtimeBudget.OfClique([.. members], budget.FirstChannel), price));
        }
    }

    private void TakePaths(PartState state, int[] links, int[] flows)
    {
        foreach (var (flow, now) in flows.Index().Where(flow => flow.Item != WarmStart.Gone))
        {
            _weights[now] = state.Part.Utilities[flow].Weight;
            Paths[now] = [.. state.Plan.Traffic.Paths[flow]
                .Select(path => path with { Links = Array.ConvertAll(path.Links, link => links[link]) })
                .Where(path => !path.Links.Contains(WarmStart.Gone) && _part.Allows(now, path.Links))];
        }
    }

    private void TakePlan(PartState state, int[] links, int[] flows)
    {
        (var old, Gap) = (state.Part, Math.Min(Gap, state.Gap));
        foreach (var (commodity, offered) in old.Commodities.Zip(state.Offered))
        {
            int[] kept = [.. offered.Select(link => links[link]).Where(link => link != WarmStart.Gone)];
            foreach (var (flow, _) in commodity.Flows.Where(member => flows[member.Flow] != WarmStart.Gone))
                Offered[flows[flow]] = kept;
        }

        foreach (var piece in state.Plan.Pieces.Where(piece =>
            links[piece.Mode.Link] != WarmStart.Gone && !_part.Wired[links[piece.Mode.Link]]))
        {
            var (modes, channel) = (_part.Modes[links[piece.Mode.Link]], piece.Mode.Channel);
            var choice = old.IsSummed
                ? Array.FindIndex(modes, mode => mode.Channel == channel)
                : Array.IndexOf(old.Modes[piece.Mode.Link], piece.Mode);
            _pieces.Add(piece with { Mode = modes[Math.Clamp(choice, 0, modes.Length - 1)] });
        }
    }
}
