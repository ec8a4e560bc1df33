using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Lowers a bound from old prices without solving any program. Flows buy what they like on their cheapest paths, each
/// budget's price is multiplied by a power of how full that leaves it, and now and then overfull cliques come in. Every
/// step's prices prove a bound.
/// </summary>
internal sealed class PriceDescent
{
    private static double Env(string name, double value) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text) : value;

    private static readonly double Step = Env("T_STEP", 1), Memory = Env("T_MEM", 0.3), Opening = Env("T_OPEN", 0.01), Decay = Env("T_DECAY", 0.5), Clip = Env("T_CLIP", 3), Tolerance = Env("T_TOL", 0.1), First = Env("T_FIRST", 2), Grow = Env("T_GROW", 3);
    private static readonly int StepsPerRound = (int)Env("T_STEPS", 16), Rounds = (int)Env("T_ROUNDS", 8);

    private const double ChannelSharpness = 20;

    private readonly Part _part;
    private readonly Objective _objective;
    private readonly SolveControl _control;
    private readonly CheapestPaths _cheapest;
    private readonly CliquePool _cliques;
    private readonly Airtime _usual;
    private Charge[] _charges;
    private PricedBound _latest;
    private int _steps, _roundsLeft, _nextSearch = (int)First;

    /// <param name="undisturbed">For each link of the network; null if any may have changed.</param>
    public PriceDescent(Part part, Objective objective, PartWarmStart? old, bool[]? undisturbed, SolveControl control)
    {
        (_part, _objective, _control) = (part, objective, control);
        (_cheapest, _cliques, _usual) = (new(part, control), new(part, control), new(part));
        var prices = old is null ? Prices.Flat(part) : CarriedPrices.Of(part, old, undisturbed, control);
        _latest = PricedBound.Of(prices, objective, _cheapest);
        Bound = _latest.Value;
        _roundsLeft = old is { HasSameLinks: true } && part.Channels == 1 ? 0 : Rounds;
        var radios = Enumerable.Range(0, part.NodeCount).Where(node => part.Radios[node] < part.Channels)
            .Select(node => new Charge(AirtimeBudget.OfRadios(part, node), 0));
        _charges = [.. prices.Charges!, .. old is null ? [] : radios];
    }

    /// <summary>The least so far.</summary>
    public double Bound { get; private set; }

    /// <returns>False if it has done all that it will.</returns>
    public bool Advance()
    {
        if (_roundsLeft-- <= 0 || _control.ShouldStop())
            return false;
        for (var step = 0; step < StepsPerRound; step++)
            TakeStep();
        return true;
    }

    private void TakeStep()
    {
        var loads = new double[_part.LinkCount];
        var rates = _objective.Demand(_latest.Costs, new(_latest.Value, _latest.Scale));
        for (var flow = 0; flow < rates.Length; flow++)
        {
            foreach (var link in _cheapest.Paths[flow])
                loads[link] += rates[flow];
        }

        var airtime = Spread(loads);
        var weight = Math.Max(Memory, 1.0 / ++_steps);
        List<int> inUse = [];
        for (var link = 0; link < loads.Length; link++)
        {
            double total = 0;
            for (var channel = 0; channel < _part.Channels; channel++)
                total += _usual[link, channel] = double.Lerp(_usual[link, channel], airtime[link, channel], weight);
            if (total > 0.003 && !_part.Wired[link])
                inUse.Add(link);
        }

        if (_steps == _nextSearch)
        {
            _nextSearch = (int)(_nextSearch * Grow);
            _cliques.Separate([.. inUse], _usual, Tolerance, new double[loads.Length]);
            _charges = [.. _charges, .. _cliques.Budgets().Except(_charges.Select(charge => charge.Budget)).Select(budget => new Charge(budget, 0))];
        }

        var (power, opening) = (Step * Math.Pow(_steps, -Decay), Opening * _latest.Prices.Budget * Math.Pow(_steps, -Decay));
        for (var index = 0; index < _charges.Length; index++)
        {
            var (budget, price) = _charges[index];
            var fullness = Math.Clamp(budget.Used(airtime) / budget.Frames, 1 / Clip, Clip);
            _charges[index] = new(budget, Math.Max(price * Math.Pow(fullness, power), opening * (fullness - 1)));
        }

        _latest = PricedBound.Of(Prices.Of(_part, _charges), _objective, _cheapest);
        Bound = Math.Min(Bound, _latest.Value);
    }

    private Airtime Spread(double[] loads) => Airtime.Of(_part, loads) is var airtime ? WithWires(airtime, loads) : null!;

    private Airtime WithWires(Airtime airtime, double[] loads)
    {
        foreach (var link in _part.Wires)
            airtime[link, 0] = loads[link] / _part.Capacity[link];
        return airtime;
    }
}
