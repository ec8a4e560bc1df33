using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Lowers a bound from the prices of an earlier search, without solving any program. Each round brings in the cliques
/// that the traffic overfills, lets the <see cref="Market"/> move, and takes the bound that its prices prove. The bound
/// holds whether or not the market ever settles.
/// </summary>
internal sealed class PriceDescent
{
    private const int MaxRounds = 14, StepsPerRound = 8;

    /// <summary>Cliques are sought in each of this many rounds, and then in every other.</summary>
    private const int EagerRounds = 4;

    /// <summary>A clique comes in once it is overfull by this share.</summary>
    private const double Tolerance = 0.03;

    private readonly Part _part;
    private readonly Objective _objective;
    private readonly SolveControl _control;
    private readonly CheapestPaths _cheapest;
    private readonly CliquePool _cliques;
    private readonly Market? _market;
    private PricedBound _last;
    private int _round;

    /// <param name="undisturbed">For each link of the network; null if any may have changed.</param>
    public PriceDescent(Part part, Objective objective, PartWarmStart? old, bool[]? undisturbed, SolveControl control)
    {
        (_part, _objective, _control) = (part, objective, control);
        (_cheapest, _cliques) = (new(part, control), new(part, control));
        var prices = old is null ? Prices.Flat(part) : CarriedPrices.Of(part, old, undisturbed, control);
        _last = PricedBound.Of(prices, objective, _cheapest);
        Bound = _last.Value;

        // On one channel all prices are carried over, so those of an untouched part are as good as they get.
        if (old is not null && (!old.HasSameLinks || part.Channels > 1))
            _market = new(part, objective, old.Paths, prices.Charges!);
    }

    /// <summary>The least so far.</summary>
    public double Bound { get; private set; }

    /// <returns>False if it has done all that it will.</returns>
    public bool Advance()
    {
        if (_market is null || ++_round > MaxRounds || _control.ShouldStop())
            return false;
        _market.Offer(_cheapest, _last.Prices.OfLink);
        if (_round <= EagerRounds || _round % 2 == 0)
        {
            var (links, airtime) = _market.BusyRadioLinks();
            if (_part.Channels > 1)
                _cliques.CoverRadios(links);
            _cliques.Separate(links, airtime, Tolerance, congestion: new double[_part.LinkCount]);
            _market.Add(_cliques.Budgets());
        }

        _last = PricedBound.Of(Prices.Of(_part, _market.Trade(StepsPerRound, _last)), _objective, _cheapest);
        Bound = Math.Min(Bound, _last.Value);
        return true;
    }
}
