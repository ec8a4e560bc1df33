using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Simulated annealing over routes and channels, under the model. Routes are changed through the lengths of links, so
/// they stay shortest paths.
/// </summary>
internal sealed class DesignSearch
{
    /// <summary>
    /// The loss that is commonly accepted at the start and at the end, in <see cref="Estimate.Step"/>s.
    /// </summary>
    private const double Hot = 0.25, Cold = 0.02;

    /// <summary>A move multiplies or divides a length by up to e to this power.</summary>
    private const double Stretch = 1.5;

    /// <summary>A length stays within this factor of the link's airtime, so that it can come back.</summary>
    private const double MaxStretch = 20;

    private const int MovesPerLink = 60;

    private readonly WifiPart _part;
    private readonly SeededRandom _random;
    private readonly RateEstimate _estimates;
    private readonly long _routingWork;
    private double[] _lengths;
    private Design _design;
    private Estimate _worth;

    public DesignSearch(WifiPart part, HiddenWeights weights, long seed)
    {
        (_part, Weights, _random, _estimates) = (part, weights, new(seed), new(part, weights));
        var network = part.Network;
        var trees = FixedRoutes.Trees(Enumerable.Range(0, network.Flows.Length), flow => network.Flows[flow]).Count;
        _routingWork = 4000 + (8L * trees + 4) * network.Links.Length + 60L * trees * network.Nodes.Length
            + 500L * network.Flows.Length;
        (_lengths, _design) = (part.FirstLengths, part.First);
        (Best, Worth) = (_design, _worth = _estimates.Of(_design)!);
    }

    public HiddenWeights Weights { get; }

    public Design Best { get; private set; }

    public Estimate Worth { get; private set; }

    public long Moves { get; private set; }

    private long Work => _estimates.Work + Moves * _routingWork;

    public DesignSearch Run(long maxWork, Func<bool> shouldStop)
    {
        var maxMoves = (double)MovesPerLink * _lengths.Length * Math.Min(_part.Network.Channels, 3);
        while (Math.Max(Moves / maxMoves, (double)Work / maxWork) is < 1 and var done && !shouldStop())
        {
            Moves++;
            var link = _design.Loaded[_random.Next(_design.Loaded.Length)];
            var retunes = _part.Network.Channels > 1 && !_part.Network.Links[link].Wired && _random.Next(2) == 0;
            var (design, lengths) = retunes ? (Retune(link), _lengths) : Reroute(link);
            if (design is null || _part.Channels.Fit(design, link) is not null || design == _design)
                continue;
            var slack = Hot * Math.Pow(Cold / Hot, done) * _worth.Step * Math.Log(1 - _random.NextDouble());
            if (_estimates.Of(design, _worth, _worth.Value + slack) is not { } worth || !double.IsFinite(worth.Value))
                continue;
            (_design, _lengths, _worth) = (design, lengths, worth);
            if ((worth.Attainable, worth.Value).CompareTo((Worth.Attainable, Worth.Value)) > 0)
                (Best, Worth) = (design, worth);
        }

        return this;
    }

    private Design Retune(int link)
    {
        var (channels, count) = (_design.Channels.ToArray(), _part.Network.Channels);
        var channel = (channels[link] + 1 + _random.Next(count - 1)) % count;
        foreach (var other in _random.Next(3) == 0 ? _part.Channels.Cell(_design, link) : [link])
            channels[other] = channel;
        return new(_design.Routes, channels);
    }

    /// <summary>Makes a loaded link longer, or another link at one of its ends shorter.</summary>
    private (Design?, double[]) Reroute(int link)
    {
        var (network, lengths, channels) = (_part.Network, _lengths.ToArray(), _design.Channels.ToArray());
        var rivals = _random.Next(2) == 0 ? network.Incoming[network.Links[link].Target]
            : network.Outgoing[network.Links[link].Source];
        var changed = _random.Next(3) == 0 ? link : rivals[_random.Next(rivals.Length)];
        var airtime = FixedRoutes.AirtimeOf(network.Links[changed]);
        var factor = Math.Exp((changed == link ? Stretch : -Stretch) * _random.NextDouble());
        lengths[changed] = Math.Clamp(lengths[changed] * factor, airtime / MaxStretch, airtime * MaxStretch);
        if (changed != link && !network.Links[changed].Wired)
            channels[changed] = _random.Next(network.Channels);
        var routes = HopByHopRoutes.Of(network, new(network, lengths, _part.Control));
        var isUsable = routes.All(route => route.Length > 0 && route.All(hop => network.Links[hop].Usable));
        return (isUsable ? new(routes, channels) : null, lengths);
    }
}
