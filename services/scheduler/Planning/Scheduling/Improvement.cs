using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// The plan being improved: retime it, offer it the links and openings that its prices favour, and repeat.
/// </summary>
internal sealed class Improvement(
    Part part, Standing standing, Routing routing, IEnumerable<Piece> pieces, double gap, SeededRandom random,
    SolveControl control)
{
    /// <summary>
    /// What a link is taken to be worth: its price in the last retiming that had it, fading to the bound's.
    /// </summary>
    private readonly double[] _worth = (double[])standing.Prices.OfLink.Clone();

    private Routing _routing = routing;
    private IEnumerable<Piece> _pieces = pieces;
    private Mode[] _heaviest = [];
    private double _bestValue = double.NegativeInfinity;

    public Retiming? Last { get; private set; }

    /// <summary>For how many rounds in a row nothing was gained.</summary>
    public int Stalls { get; private set; }

    /// <returns>False if time ran out.</returns>
    public bool Round(double precision)
    {
        if (Last is not null)
        {
            standing.Cheapest.Find(_worth);
            _routing.OfferCheaper(standing.Cheapest, Last.FlowPrices, Math.Min(standing.Gap, 0.005));
        }

        var graph = new ModeGraph(part, _routing.RadioLinks());
        var openings = new Openings(graph, _pieces, _worth, random);
        if (Last is not null)
            openings.OpenSwaps(effort: Stalls > 0 ? 4 : 1, precision, control);
        if (_heaviest.Length > 0)
            openings.OpenSet([.. _heaviest.Where(mode => graph.Has(mode.Link)).Select(graph.VertexOf)]);
        _heaviest = [];

        var timetable = new Timetable(part, graph, openings.Pieces());
        if (Retiming.Solve(part, standing.Goal, _routing, graph, timetable, gap, precision, control) is not { } retimed)
            return false;
        standing.Consider(retimed.Allocation);
        Adopt(retimed);
        return true;
    }

    public void Offer(Traffic traffic) => _routing.Offer(traffic);

    /// <summary>Gives the next round a set of modes to open, and the paths that an exact search has just found cheaper.
    /// </summary>
    public void Suggest(Mode[] heaviest, CheapestPaths cheapest, double saving)
    {
        _heaviest = heaviest;
        _routing.OfferCheaper(cheapest, Last!.FlowPrices, saving);
    }

    private void Adopt(Retiming retimed)
    {
        var plan = retimed.Allocation;
        Last = retimed;
        for (var link = 0; link < _worth.Length; link++)
        {
            // A retiming's prices swing from round to round. Those of the bound steady them, until that stops paying.
            var (latest, proven) = (retimed.LinkPrices[link], standing.Prices.OfLink[link]);
            _worth[link] = latest > 0
                ? double.Lerp(latest, proven, Stalls > 0 ? 0 : 0.3)
                : Math.Max(proven / (1 + Stalls), 0.9 * _worth[link]);
        }

        // Only a gain lets the search forget what it has tried, or it could go round in circles.
        if (plan.MeetsFloors && plan.Value - _bestValue > 1e-3 * (standing.Bound - plan.Value))
            (_routing, _pieces, _bestValue, Stalls) = (new(part, plan.Traffic), plan.Pieces, plan.Value, 0);
        else
            (_routing.Traffic, _pieces, Stalls) = (plan.Traffic, retimed.Timetable.Pieces, Stalls + 1);
    }
}
