using Mesh.Model;

namespace Mesh.Simulation;

/// <summary>A radio's ear, in watts.</summary>
/// <param name="Sense">From this power on, it finds the air busy.</param>
/// <param name="Sinr">The ratio of signal to interference and noise that its frames need.</param>
/// <param name="PayloadSinr">What they need once the radio has locked on their preamble.</param>
public readonly record struct Ear(double Noise, double Sense, double Sinr, double PayloadSinr);

/// <summary>Who hears whom, and how loudly: for each node, the others that its signal reaches at all.</summary>
/// <param name="Listeners">Ascending.</param>
/// <param name="Watts">The power at each of those listeners.</param>
/// <param name="IsKnown">For each node, whether the powers on its links are given, and not assumed.</param>
public sealed record Hearing(IndexLists Listeners, double[][] Watts, Ear[] Ears, bool[] IsKnown)
{
    /// <summary>What was assumed.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <exception cref="InvalidInputException">So many nodes hear each other that a limit is passed.</exception>
    public static Hearing Of(Network network, CancellationToken cancelled = default) =>
        new HearingBuilder(network).Build(cancelled);

    /// <summary>A radio that sends hears nothing else.</summary>
    public double Power(int sender, int listener) => sender == listener ? double.PositiveInfinity
        : Listeners[sender].BinarySearch(listener) is >= 0 and var place ? Watts[sender][place]
        : 0;

    public bool Senses(int listener, int sender) => Power(sender, listener) >= Ears[listener].Sense;

    /// <summary>Whether a sender alone pushes a link's frames below their threshold.</summary>
    public bool Drowns(int sender, NetworkLink link) => Power(link.Source, link.Target)
        < Ears[link.Target].Sinr * (Ears[link.Target].Noise + Power(sender, link.Target));

    public Hearing Within(Subnetwork part)
    {
        var heard = Array.ConvertAll(part.Nodes, node => Listeners[node].ToArray()
            .Zip(Watts[node], (listener, watts) => (Listener: part.Position(listener), Watts: watts))
            .Where(one => one.Listener >= 0).ToArray());
        return new(
            IndexLists.From(Array.ConvertAll(heard, own => Array.ConvertAll(own, one => one.Listener))),
            Array.ConvertAll(heard, own => Array.ConvertAll(own, one => one.Watts)),
            Array.ConvertAll(part.Nodes, node => Ears[node]), Array.ConvertAll(part.Nodes, node => IsKnown[node]));
    }
}
