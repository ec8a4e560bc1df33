using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// The plan being improved: solve the restricted master, add the columns that its prices favour, and repeat.
/// </summary>
internal sealed class Improvement(
    Part part, PartIncumbent incumbent, OfferedLinks offer, IEnumerable<Piece> pieces, double gap, SeededRandom random,
    SolveControl control)
{
    /// <summary>
    /// The weight of the bound's prices beside the master's, and what an unused link keeps of its price.
    /// </summary>
    private const double Smoothing = 0.3, Fading = 0.9;

    /// <summary>The saving that always has a path offered, and the share of the gap that is a gain.</summary>
    private const double SureSaving = 0.005, LeastGain = 1e-3;

    /// <summary>Each link's price in the last master that had it, fading to the bound's.</summary>
    private readonly double[] _smoothedPrices = (double[])incumbent.Prices.OfLink.Clone();

    private OfferedLinks _offer = offer;
    private IEnumerable<Piece> _pieces = pieces;
    private Mode[] _heaviest = [];
    private double _bestValue = double.NegativeInfinity;

    public RestrictedMaster? Last { get; private set; }

    /// <summary>For how many rounds in a row nothing was gained.</summary>
    public int Stalls { get; private set; }

    /// <returns>False if time ran out.</returns>
    public bool Round(double precision)
    {
        if (Last is not null)
        {
            incumbent.Cheapest.Find(_smoothedPrices);
            _offer.OfferCheaper(incumbent.Cheapest, Last.FlowPrices, Math.Min(incumbent.Gap, SureSaving));
        }

        if (control.ShouldStop())
            return false;
        var graph = new ModeGraph(part, _offer.RadioLinks());
        var pricing = new ColumnPricing(graph, _pieces, _smoothedPrices, random);
        if (Last is not null)
            pricing.OpenSwaps(effort: Stalls > 0 ? 4 : 1, precision, control);
        if (_heaviest.Length > 0)
            pricing.OpenSet([.. _heaviest.Where(mode => graph.Has(mode.Link)).Select(graph.VertexOf)]);
        _heaviest = [];

        var timetable = new Timetable(part, graph, pricing.Pieces());
        if (control.ShouldStop())
            return false;
        var master =
            RestrictedMaster.Solve(part, incumbent.Objective, _offer, graph, timetable, gap, precision, control);
        if (master is null)
            return false;
        incumbent.Consider(master.Allocation);
        Adopt(master);
        return true;
    }

    public void Offer(Traffic traffic) => _offer.Offer(traffic);

    /// <summary>Gives the next round a set of modes to open, and the paths that an exact search has just found cheaper.
    /// </summary>
    public void Suggest(Mode[] heaviest, CheapestPaths cheapest, double saving)
    {
        _heaviest = heaviest;
        _offer.OfferCheaper(cheapest, Last!.FlowPrices, saving);
    }

    private void Adopt(RestrictedMaster master)
    {
        var plan = master.Allocation;
        Last = master;
        for (var link = 0; link < _smoothedPrices.Length; link++)
        {
            // A master's prices swing from round to round. Those of the bound steady them, until that stops paying.
            var (latest, proven) = (master.LinkPrices[link], incumbent.Prices.OfLink[link]);
            _smoothedPrices[link] = latest > 0
                ? double.Lerp(latest, proven, Stalls > 0 ? 0 : Smoothing)
                : Math.Max(proven / (1 + Stalls), Fading * _smoothedPrices[link]);
        }

        // Only a gain lets the search forget what it has tried, or it could go round in circles.
        var gained = plan.MeetsMinRates && plan.Value - _bestValue > LeastGain * (incumbent.Proven - plan.Value);
        Stalls = gained ? 0 : Stalls + 1;
        _pieces = gained ? plan.Pieces : master.Timetable.Pieces;
        _offer.Traffic = plan.Traffic;
        if (gained)
            (_offer, _bestValue) = (new(part, plan.Traffic), plan.Value);
    }
}
