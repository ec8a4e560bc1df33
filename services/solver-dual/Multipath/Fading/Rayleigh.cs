using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>The chances of one packet under Rayleigh fading: the factors of the paper's (2).</summary>
internal static class Rayleigh
{
    /// <summary>The chance that a packet beats the noise.</summary>
    public static double Success(Network network, NetworkLink link)
    {
        var radio = network.Nodes[link.Target].Radio;
        var needed = Math.Log(radio.SinrThreshold!.Value) + Math.Log(radio.NoiseWatts!.Value);
        return Math.Exp(-Math.Exp(needed - LogPower(network, link.Source, link.Target)));
    }

    /// <summary>The mean received power, as a logarithm so that ratios of faint signals stay defined.</summary>
    public static double LogPower(Network network, int sender, int receiver)
    {
        var (from, to) = (network.Nodes[sender], network.Nodes[receiver]);
        var meters = Math.Max(from.Place!.Value.DistanceTo(to.Place!.Value), 1);
        return Math.Log(from.Radio.WattsAtOneMeter!.Value) - from.Radio.PathLossExponent!.Value * Math.Log(meters);
    }
}
