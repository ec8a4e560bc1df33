namespace Mesh.Simulation;

/// <summary>
/// One channel under Rayleigh fading. The power of each signal at a receiver is drawn anew, and a reception succeeds
/// when its ratio to noise and interference reaches the receiver's threshold. A node that sends hears nothing.
/// </summary>
internal sealed class FadingMedium(LiveNetwork live) : Medium(live)
{
    private readonly int[] _sending = new int[live.Network.Nodes.Length];

    public static bool CanModel(Model.Network network, Model.NetworkLink link) => !link.Wired
        && network.Nodes[link.Source] is { Place: not null, Radio: { TxPowerWatts: > 0, PathLossExponent: > 0 } }
        && network.Nodes[link.Target] is { Place: not null, Radio: { NoiseWatts: > 0, SinrThreshold: > 0 } };

    protected override void Occupy(Signal signal, int change) =>
        _sending[Live.Network.Links[signal.Link].Source] += change;

    protected override bool IsSpoiled(Signal signal, ReadOnlySpan<Signal> all)
    {
        var link = Live.Network.Links[signal.Link];
        if (_sending[link.Target] > 0)
            return true;

        var receiver = Live.Network.Nodes[link.Target];
        var bearable = DrawPower(signal, receiver) / receiver.Radio.SinrThreshold!.Value;
        var disturbance = receiver.Radio.NoiseWatts!.Value;
        for (var other = 0; other < all.Length && disturbance <= bearable; other++)
        {
            if (all[other] != signal)
                disturbance += DrawPower(all[other], receiver);
        }

        return disturbance > bearable;
    }

    private double DrawPower(Signal signal, Model.NetworkNode receiver)
    {
        var sender = Live.Network.Nodes[Live.Network.Links[signal.Link].Source];
        var meters = Math.Max(1, sender.Place!.Value.DistanceTo(receiver.Place!.Value));
        var mean = sender.Radio.TxPowerWatts!.Value * Math.Pow(meters, -sender.Radio.PathLossExponent!.Value);
        return -mean * Math.Log(1 - Live.Random.NextDouble());
    }
}
