using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>
/// Finds received powers: measured, else by formula, else from the links alone. There a neighbour is heard well, and a
/// node two hops away, or merely audible, is too faint to be sensed but spoils half the frames that it meets.
/// </summary>
internal sealed class HearingBuilder
{
    private const double DefaultSenseDbm = -82, DefaultNoiseDbm = -94, DefaultSinr = 10;

    /// <summary>Assumed powers, as multiples of the sensing level.</summary>
    private const double Neighbour = 2.5, TwoHops = 0.27;

    /// <summary>A signal below this share of the noise is left out: 7 dB, as in ns-3.</summary>
    private const double Audible = 0.2;

    /// <summary>A link that is listed works: it is at least this far above the threshold, about 2 dB.</summary>
    private const double LinkMargin = 1.6;

    private readonly Network _network;
    private readonly HashSet<int>[] _neighbours, _faintly;
    private readonly Dictionary<int, double>[] _measured;
    private readonly Ear[] _ears;
    private readonly bool[] _hasFormula, _isKnown;
    private readonly List<string> _faint = [];

    public HearingBuilder(Network network)
    {
        _network = network;
        _neighbours = [.. network.Nodes.Select(_ => new HashSet<int>())];
        _faintly = [.. network.Nodes.Select(_ => new HashSet<int>())];
        foreach (var link in network.Links.Where(link => !link.Wired))
        {
            _neighbours[link.Source].Add(link.Target);
            _neighbours[link.Target].Add(link.Source);
        }

        foreach (var (source, target) in network.Interference.AudiblePairs)
            _faintly[source].Add(target);
        _measured = [.. network.Nodes.Select(_ => new Dictionary<int, double>())];
        foreach (var (source, target, loss) in network.Interference.PathLosses)
        {
            _measured[source][target] = loss;
            _measured[target].TryAdd(source, loss);
        }

        // Other models take power and exponent with no loss at 1 m, where only ratios count. Those are no true powers.
        _hasFormula = [.. network.Nodes.Select(node =>
            node is { Place: not null, Radio: { TxPowerWatts: not null, PathLossExponent: not null } radio }
            && (radio.ReferenceLossDb ?? radio.CarrierSenseDbm) is not null)];
        _isKnown = [.. _neighbours.Select((others, node) => others.All(other => Known(other, node) is not null))];
        _ears = [.. network.Nodes.Select((node, index) => EarOf(_isKnown[index] ? node.Radio : null))];
    }

    public Hearing Build(CancellationToken cancelled)
    {
        var (index, near) = (new SpatialIndex(_network.Nodes), new List<int>());
        var faintest = _ears.Select(ear => Math.Min(Audible * ear.Noise, ear.Sense)).DefaultIfEmpty().Min();
        var (heard, entries) = (new Dictionary<int, double>[_ears.Length], 0L);
        foreach (var (sender, node) in _network.Nodes.Index())
        {
            cancelled.ThrowIfCancellationRequested();
            near.Clear();
            if (_hasFormula[sender] && _neighbours[sender].Count > 0)
            {
                var meters =
                    Math.Pow(node.Radio.WattsAtOneMeter!.Value / faintest, 1 / node.Radio.PathLossExponent!.Value);
                index.FindWithin(node.Place!.Value, meters, near);
            }

            heard[sender] = Listeners(sender, near);
            Limits.Enforce(
                entries += heard[sender].Count, _network.Limits.MaxReachEntries, "interference",
                "pairs of nodes that hear each other", nameof(Limits.MaxReachEntries));
        }

        RaiseToLinksAndConflicts(heard);
        var listeners = Array.ConvertAll(heard, own => own.Keys.Order().ToArray());
        double[][] watts = [.. listeners.Select((own, sender) => Array.ConvertAll(own, node => heard[sender][node]))];
        return new(IndexLists.From(listeners), watts, _ears, _isKnown) { Warnings = [.. Warnings()] };
    }

    private static double Watts(double dbm) => Math.Pow(10, dbm / 10 - 3);

    /// <summary>At the lowest rate, a threshold that is about the preamble's says nothing of the payload.</summary>
    private static Ear EarOf(RadioSettings? radio)
    {
        var sinr = radio?.SinrThreshold ?? DefaultSinr;
        var isThePreambles = radio?.PhyRateMbps <= Ofdm.LowestMbps && sinr < 1.1 * Ofdm.PreambleSinr;
        return new(
            radio?.NoiseWatts ?? Watts(DefaultNoiseDbm), Watts(radio?.CarrierSenseDbm ?? DefaultSenseDbm), sinr,
            isThePreambles ? Math.Min(sinr, Ofdm.LowestRateSinr) : sinr);
    }

    private double? Known(int sender, int listener)
    {
        var (from, to) = (_network.Nodes[sender], _network.Nodes[listener]);
        return _measured[sender].TryGetValue(listener, out var loss) ? from.Radio.TxPowerWatts / Math.Pow(10, loss / 10)
            : _hasFormula[sender] && to.Place is { } place ? from.Radio.WattsAtOneMeter
                / Math.Pow(Math.Max(1, from.Place!.Value.DistanceTo(place)), from.Radio.PathLossExponent!.Value)
            : null;
    }

    private Dictionary<int, double> Listeners(int sender, List<int> near)
    {
        Dictionary<int, double> heard = [];
        var byLinks = _neighbours[sender].SelectMany(node => _neighbours[node].Append(node)).ToHashSet();
        byLinks.UnionWith(_faintly[sender]);
        foreach (var node in byLinks.Union(near).Union(_measured[sender].Keys))
        {
            if (node == sender || _neighbours[node].Count == 0 || _neighbours[sender].Count == 0)
                continue;
            var ear = _ears[node];
            var watts = Known(sender, node)
                ?? ear.Sense * (_neighbours[sender].Contains(node) ? Neighbour : byLinks.Contains(node) ? TwoHops : 0);
            if (watts >= Math.Min(Audible * ear.Noise, ear.Sense))
                heard[node] = watts;
        }

        return heard;
    }

    /// <summary>What the scenario says outright beats what follows from its powers.</summary>
    private void RaiseToLinksAndConflicts(Dictionary<int, double>[] heard)
    {
        var links = _network.Links;
        foreach (var link in links.Where(link => link is { Wired: false, Usable: true }))
        {
            var isFaint = Raise(link.Source, link.Target, Working(link.Target));
            if (Raise(link.Target, link.Source, Working(link.Source)) | isFaint && _isKnown[link.Target])
                _faint.Add(link.Id);
        }

        foreach (var (first, second) in _network.Interference.MeasuredConflicts)
        {
            Drown(links[first], links[second].Source);
            Drown(links[second], links[first].Source);
        }

        double Working(int node) => Math.Max(_ears[node].Sense, LinkMargin * _ears[node].Sinr * _ears[node].Noise);

        void Drown(NetworkLink link, int sender) => Raise(
            sender, link.Target, 2 * heard[link.Source].GetValueOrDefault(link.Target) / _ears[link.Target].Sinr);

        bool Raise(int sender, int listener, double watts)
        {
            var isBelow = sender != listener && heard[sender].GetValueOrDefault(listener) < watts;
            if (isBelow)
                heard[sender][listener] = watts;
            return isBelow;
        }
    }

    private IEnumerable<string> Warnings()
    {
        var onAir = _neighbours.Count(others => others.Count > 0);
        var assumed = Ids((_, node) => !_isKnown[node]);
        if (assumed.Length > 0)
        {
            var where = assumed.Length < onAir ? $" at {Wording.Some("node", assumed)}" : "";
            yield return $"No received powers{where}: " +
                "assumed that a radio hears its neighbours, and is disturbed from two hops away. Rates are cautious.";
        }

        if (Ids((node, index) => _measured[index].Count > 0 && node.Radio.TxPowerWatts is null) is [_, ..] silent)
            yield return $"Ignored the path losses from {Wording.Some("node", silent)}: they need radio.txPowerWatts.";
        string[] tooFast = [.. _network.Links
            .Where(link => !link.Wired && link.Capacity > _network.Nodes[link.Source].Radio.PhyRateMbps)
            .Select(link => link.Id)];
        if (tooFast.Length > 0)
            yield return $"Ignored radio.phyRateMbps on {Wording.Some("link", tooFast)}: the capacity is above it.";
        if (_faint.Count > 0)
            yield return $"The power is too low for {Wording.Some("link", _faint)}: assumed that they just work.";
        if (onAir > 0 && _network.Interference.Model == InterferenceModel.NodeExclusive)
            yield return "The scenario has narrow beams, but 802.11 is modelled with radios that hear all around.";

        string[] Ids(Func<NetworkNode, int, bool> isMeant) => [.. _network.Nodes.Where(isMeant).Select(one => one.Id)];
    }
}
