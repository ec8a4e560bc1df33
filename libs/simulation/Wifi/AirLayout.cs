using Mesh.Model;

namespace Mesh.Simulation;

/// <summary>One link of one route. A packet is known by the hop that it waits for.</summary>
/// <param name="Sender">A radio; for a wire, the complement of its number.</param>
/// <param name="Timing">For a wire, unused.</param>
internal readonly record struct RouteHop(
    int Route, int Link, int Sender, int Receiver, FrameTiming Timing, bool IsLast);

/// <summary>A radio, and the power at which it hears some other.</summary>
internal readonly record struct Listener(int Radio, double Watts);

/// <summary>The radios and wires that some routes use, numbered from 0. A radio is a node on a channel.</summary>
internal sealed class AirLayout
{
    public AirLayout(Network network, Hearing hearing, int[] channels, OfferedRoute[] routes)
    {
        Routes = routes;
        var fastest = routes.SelectMany(route => route.Links).Where(link => !network.Links[link].Wired)
            .Select(Capacity).DefaultIfEmpty().Max();
        Aggregation = Math.Max(1, (int)Math.Ceiling(Math.Min(fastest / Ofdm.MaxPlainMbps, 1e6)));
        Dictionary<(int Node, int Channel), int> radios = [];
        Dictionary<int, int> wires = [];
        Hops = [.. routes.SelectMany((route, number) => route.Links.Select((link, place) =>
            HopOn(link) with { Route = number, IsLast = place == route.Links.Length - 1 }))];
        WireMbps = [.. wires.Keys.Select(Capacity)];
        Ears = [.. radios.Keys.Select(radio => hearing.Ears[radio.Node])];
        Listeners = [.. radios.Keys.Select(radio => hearing.Listeners[radio.Node].ToArray()
            .Zip(hearing.Watts[radio.Node], (node, watts) =>
                new Listener(radios.GetValueOrDefault((node, radio.Channel), -1), watts))
            .Where(listener => listener.Radio >= 0).ToArray())];

        double Capacity(int link) => network.Links[link].CapacityOn(channels[link]);

        RouteHop HopOn(int index)
        {
            var link = network.Links[index];
            if (link.Wired)
                return new(0, index, ~Number(wires, index), 0, default, false);
            var timing = FrameTiming.Of(Capacity(index), network.Nodes[link.Source].Radio, Aggregation);
            var sender = Number(radios, (link.Source, channels[index]));
            return new(0, index, sender, Number(radios, (link.Target, channels[index])), timing, false);
        }
    }

    public OfferedRoute[] Routes { get; }

    /// <summary>Those of one route follow each other.</summary>
    public RouteHop[] Hops { get; }

    /// <summary>How many packets travel as one, so that the fastest radio link can reach its capacity.</summary>
    public int Aggregation { get; }

    public double PacketBits => 8.0 * Ofdm.PayloadBytes * Aggregation;

    public double[] WireMbps { get; }

    /// <summary>By radio.</summary>
    public Ear[] Ears { get; }

    /// <summary>By radio, those that hear it.</summary>
    public Listener[][] Listeners { get; }

    private static int Number<TKey>(Dictionary<TKey, int> numbers, TKey key)
        where TKey : notnull => numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key];
}
