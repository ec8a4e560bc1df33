using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// A primal-dual method for the clique relaxation, by multiplicative weights. In a step, flows buy what they like at
/// their paths' prices, each budget's price is multiplied by a power of how full that leaves it, and shares of paths
/// and channels drift toward the cheaper ones. A step reads only the links that a path takes.
/// </summary>
internal sealed class Market
{
    /// <summary>
    /// That power under proportional fairness. Each factor is applied once more for one step, which damps swings. They
    /// grow from a power of 2/3 on, and sooner in proportion where a smaller alpha makes demand more elastic.
    /// </summary>
    private const double Power = 0.5, LeastAlpha = 0.1;

    /// <summary>No budget counts as more than so many times full, or empty.</summary>
    private const double Clip = 3;

    /// <summary>Shares of all prices: the least of a budget that is twice full, and what counts as 0.</summary>
    private const double Opening = 0.002, Negligible = 1e-6;

    /// <summary>As <see cref="PathShares"/> has them, for channels.</summary>
    private const double ChannelDrift = 0.5, LeastShare = 1e-3;

    /// <summary>A link with less airtime is not worth a search for its cliques.</summary>
    private const double Trace = 0.002;

    private readonly Part _part;
    private readonly Objective _objective;
    private readonly PathShares _paths;
    private readonly Dictionary<AirtimeBudget, Stall> _stalls = [];
    private readonly double[] _loads, _linkPrices, _costs;
    private readonly double _power;

    // By link and channel: the share of the link's load, the time of one Mbit/s, the time taken, a frame's price.
    private readonly double[] _shares, _unitTimes, _times, _framePrices;
    private double[] _rates;

    /// <param name="paths">Where each flow starts from. It may have none until the first offer.</param>
    public Market(Part part, Objective objective, PathFlow[][] paths, Charge[] charges)
    {
        (_part, _objective, _paths) = (part, objective, new(paths));
        _rates = Array.ConvertAll(paths, own => own.Sum(path => path.Rate));
        _power = Power * Math.Clamp(objective.Utilities.Min(utility => utility.Alpha), LeastAlpha, 1);
        (_loads, _linkPrices, _costs) =
            (new double[part.LinkCount], new double[part.LinkCount], new double[paths.Length]);
        _unitTimes = new double[part.LinkCount * part.Channels];
        (_shares, _times, _framePrices) =
            (new double[_unitTimes.Length], new double[_unitTimes.Length], new double[_unitTimes.Length]);
        for (var link = 0; link < part.LinkCount; link++)
        {
            for (var channel = 0; channel < part.Channels; channel++)
                _unitTimes[Slot(link, channel)] = part.CapacityOn(link, channel) is > 0 and var mbps ? 1 / mbps : 0;
            ShiftChannels(link, price: 0);
        }

        Add(charges.Select(charge => charge.Budget));
        foreach (var (budget, price) in charges)
            _stalls[budget].Price += price;
    }

    public void Add(IEnumerable<AirtimeBudget> budgets)
    {
        foreach (var budget in budgets)
            _stalls.TryAdd(budget, new(budget));
    }

    /// <inheritdoc cref="PathShares.Offer"/>
    public void Offer(CheapestPaths cheapest, double[] prices) => _paths.Offer(cheapest, prices);

    /// <summary>Ascending, with the time that the traffic asks of them now.</summary>
    public (int[] Links, Airtime Airtime) BusyRadioLinks()
    {
        _paths.Load(_rates, _loads);
        var airtime = new Airtime(_part);
        var links = Array.FindAll(_part.LoadedRadioLinks(_loads), link => _loads[link] > Trace * _part.Capacity[link]);
        foreach (var link in links)
        {
            for (var channel = 0; channel < _part.Channels; channel++)
                airtime[link, channel] = TimeOf(link, Slot(link, channel));
        }

        return (links, airtime);
    }

    /// <summary>Takes some steps, and gives the budgets that then have a price.</summary>
    /// <param name="last">The bound from the last prices, which tells what all budgets are worth to the flows.</param>
    public Charge[] Trade(int steps, PricedBound last)
    {
        var taken = _paths.Taken(_part.LinkCount);
        int[] links = [.. Enumerable.Range(0, taken.Length).Where(link => taken[link])];
        Stall[] stalls = [.. _stalls.Values];
        foreach (var stall in stalls)
            Open(stall, taken);
        for (var step = 0; step < steps; step++)
        {
            _paths.Load(_rates, _loads);
            foreach (var link in links)
            {
                for (var slot = Slot(link, 0); slot < Slot(link + 1, 0); slot++)
                    (_times[slot], _framePrices[slot]) = (TimeOf(link, slot), 0);
            }

            var budget = Reprice(stalls);
            foreach (var link in links)
                PriceLink(link);
            _paths.Follow(_linkPrices, _costs);
            Buy(new(last.Value, last.Scale * last.Prices.Budget / budget), budget);
        }

        return [.. stalls.Where(stall => stall.Asked > 0).Select(stall => new Charge(stall.Budget, stall.Asked))];
    }

    private int Slot(int link, int channel) => link * _part.Channels + channel;

    private double TimeOf(int link, int slot) => _loads[link] * _shares[slot] * _unitTimes[slot];

    private void Open(Stall stall, bool[] taken)
    {
        stall.Slots.Clear();
        foreach (var link in stall.Budget.Links)
        {
            for (var channel = stall.Budget.FirstChannel; taken[link] && channel <= stall.Budget.LastChannel; channel++)
                stall.Slots.Add(Slot(link, channel));
        }
    }

    /// <returns>What all budgets are worth at the prices that are asked.</returns>
    private double Reprice(Stall[] stalls)
    {
        double worth = 0, asked = 0;
        foreach (var stall in stalls)
            worth += stall.Price * stall.Budget.Frames;

        // Only the ratios of prices matter, so they are kept at a worth of about 1.
        var scale = worth > 0 ? 1 / worth : 0;
        foreach (var stall in stalls)
        {
            double used = 0;
            foreach (var slot in stall.Slots)
                used += _times[slot];
            var fullness = Math.Clamp(used / stall.Budget.Frames, 1 / Clip, Clip);
            if (fullness < 1 && scale * stall.Price < Negligible || double.IsNaN(fullness))
            {
                (stall.Price, stall.Asked) = (0, 0);
                continue;
            }

            var factor = Math.Pow(fullness, _power);
            stall.Price = Math.Max(scale * stall.Price * factor, Opening * (fullness - 1));
            stall.Asked = stall.Price * factor;
            asked += stall.Asked * stall.Budget.Frames;
            foreach (var slot in stall.Slots)
                _framePrices[slot] += stall.Asked;
        }

        return asked;
    }

    /// <summary>What flows choose at about the right scale of prices, scaled to spend the budget.</summary>
    private void Buy(DualBound about, double budget)
    {
        _rates = _objective.Demand(_costs, about);
        double spent = 0;
        for (var flow = 0; flow < _rates.Length; flow++)
            spent += _costs[flow] * _rates[flow];
        for (var flow = 0; flow < _rates.Length && spent > 0; flow++)
            _rates[flow] *= budget / spent;
    }

    private void PriceLink(int link)
    {
        double price = 0;
        for (var slot = Slot(link, 0); slot < Slot(link + 1, 0); slot++)
            price += _shares[slot] * _unitTimes[slot] * _framePrices[slot];
        _linkPrices[link] = price;
        if (_part.Channels > 1 && price > 0)
            ShiftChannels(link, price);
    }

    /// <param name="price">What the link costs as it is split now; at 0, it is split evenly.</param>
    private void ShiftChannels(int link, double price)
    {
        double total = 0;
        for (var slot = Slot(link, 0); slot < Slot(link + 1, 0); slot++)
        {
            var share = price > 0
                ? _shares[slot] * Math.Exp(ChannelDrift * (1 - _unitTimes[slot] * _framePrices[slot] / price))
                : 1;
            total += _shares[slot] = _unitTimes[slot] > 0 ? Math.Max(LeastShare, share) : 0;
        }

        for (var slot = Slot(link, 0); slot < Slot(link + 1, 0); slot++)
            _shares[slot] /= total;
    }

    /// <summary>A budget on sale.</summary>
    private sealed class Stall(AirtimeBudget budget)
    {
        public AirtimeBudget Budget => budget;

        /// <summary>Those of its links and channels that a path takes.</summary>
        public List<int> Slots { get; } = [];

        public double Price { get; set; }

        /// <summary>The price with its last factor once more: what flows see.</summary>
        public double Asked { get; set; }
    }
}
