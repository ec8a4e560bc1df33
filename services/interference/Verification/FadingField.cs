using System.Numerics.Tensors;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Interference;

/// <summary>The nodes that send, each of which disturbs every link: so many pairs need vector arithmetic.</summary>
internal sealed class FadingField
{
    private const int LinksPerJob = 64;

    private readonly Network _network;
    private readonly int[] _nodes;
    private readonly Place[] _places;
    private readonly double[] _chances, _decibels, _slopes;

    /// <param name="sending">By node, the probability that it sends.</param>
    public FadingField(Network network, Dictionary<int, double> sending)
    {
        (_network, _nodes, _chances) = (network, [.. sending.Keys], [.. sending.Values]);
        _places = Array.ConvertAll(_nodes, node => network.Nodes[node].Place!.Value);
        var radios = Array.ConvertAll(_nodes, node => network.Nodes[node].Radio);
        _decibels = [.. radios.Select(own => 10 * Math.Log10(own.TxPowerWatts!.Value) - (own.ReferenceLossDb ?? 0))];
        _slopes = [.. radios.Select(own => -5 * own.PathLossExponent!.Value / Math.Log(10))];
    }

    /// <summary>By link, the probability that a packet sent on it arrives. Each link's source is a sender.</summary>
    public Dictionary<int, double> Receptions(IEnumerable<int> links) => Parallelism
        .Map([.. links.Chunk(LinksPerJob)], some =>
        {
            var scratch = new double[_nodes.Length];
            return Array.ConvertAll(some, link => (link, Reception(_network.Links[link], scratch)));
        })
        .SelectMany(some => some).ToDictionary();

    private double Reception(NetworkLink link, double[] powers)
    {
        const double NepersPerDecibel = 0.23025850929940458;
        var receiver = _network.Nodes[link.Target];
        var (place, threshold) = (receiver.Place!.Value, receiver.Radio.SinrThreshold!.Value);
        for (var sender = 0; sender < powers.Length; sender++)
            powers[sender] = double.MaxNative(1, _places[sender].SquareTo(place));

        // Square metres, decibels, how many times over the signal bears that, and the chance of being spared.
        TensorPrimitives.Log<double>(powers, powers);
        TensorPrimitives.MultiplyAdd<double>(powers, _slopes, _decibels, powers);
        var own = _nodes.IndexOf(link.Source);
        var signal = powers[own];
        TensorPrimitives.Subtract(signal - 10 * Math.Log10(threshold), powers, powers);
        TensorPrimitives.Multiply(powers, NepersPerDecibel, powers);
        TensorPrimitives.Exp<double>(powers, powers);
        TensorPrimitives.Add(powers, 1, powers);
        TensorPrimitives.Divide<double>(_chances, powers, powers);
        TensorPrimitives.Subtract(1, powers, powers);
        powers[own] = 1;
        if (_nodes.IndexOf(link.Target) is >= 0 and var deaf)
            powers[deaf] = Math.Max(0, 1 - _chances[deaf]);

        var noise = Math.Pow(10, Math.Log10(receiver.Radio.NoiseWatts!.Value) - signal / 10);
        return Math.Exp(-threshold * noise) * TensorPrimitives.Product<double>(powers);
    }
}
