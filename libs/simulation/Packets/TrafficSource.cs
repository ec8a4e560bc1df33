using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>The application behind one flow. Rates are in packets a slot.</summary>
public sealed class TrafficSource
{
    private readonly FlowTraffic _traffic;
    private readonly List<(int Slot, int Set)> _destinations;
    private readonly double _rate;
    private int _changes;
    private bool _inSpell = true;
    private long _spellSlots;
    private Credit _offered, _allowed;
    private long _waiting;

    internal TrafficSource(FlowTraffic? traffic, List<(int Slot, int Set)> destinations, double packetsPerMbps)
    {
        (_traffic, _destinations, Destination) = (traffic ?? new(), destinations, destinations[0].Set);
        _rate = _traffic.HasRateMbps ? _traffic.RateMbps * packetsPerMbps : double.PositiveInfinity;
    }

    /// <summary>Where this slot's packets go: an index into <see cref="LiveNetwork.DestinationSets"/>.</summary>
    public int Destination { get; private set; }

    /// <summary>Every <see cref="Destination"/> that it will have.</summary>
    public IEnumerable<int> Destinations => _destinations.Select(change => change.Set).Distinct();

    public bool IsOn { get; private set; }

    /// <summary>Whether it heeds the rate that it is allowed.</summary>
    public bool Controlled => !_traffic.Uncontrolled;

    /// <summary>What it offers in this slot: 0 while off, and infinite when greedy.</summary>
    public double Offer => IsOn ? _rate : 0;

    /// <summary>
    /// How many packets enter the network in this slot; hand them to <see cref="LiveNetwork.Inject"/>. Call it once a
    /// slot. What the rate holds back waits outside the network while the source stays on, and is not yet sent.
    /// </summary>
    public int Release(double allowedRate)
    {
        if (!IsOn)
            return 0;
        var allowed = _allowed.Earn(allowedRate > 0 ? Math.Min(allowedRate, SimulationSettings.MaxPacketsPerSlot) : 0);
        if (double.IsInfinity(_rate))
            return allowed;
        var released = (int)Math.Min(_waiting, Controlled ? allowed : int.MaxValue);
        _waiting -= released;
        return released;
    }

    internal void Advance(int slot, SeededRandom random)
    {
        while (_changes < _destinations.Count && _destinations[_changes].Slot <= slot)
            Destination = _destinations[_changes++].Set;
        IsOn = slot >= _traffic.StartSlot && !(_traffic.HasStopSlot && slot >= _traffic.StopSlot) && InSpell(random);
        _waiting = IsOn && double.IsFinite(_rate) ? _waiting + _offered.Earn(_rate) : 0;
    }

    private bool InSpell(SeededRandom random)
    {
        if (_traffic.OnOff is not { } spells)
            return true;
        var (now, length) = (_inSpell, _inSpell ? spells.OnSlots : spells.OffSlots);
        if (spells.Random ? random.Next(length) == 0 : ++_spellSlots == length)
            (_inSpell, _spellSlots) = (!_inSpell, 0);
        return now;
    }
}
