using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.Simulation;

namespace Mesh.SolverDual.Wifi;

/// <summary>Links and flows that nothing else disturbs, with what every step of their planning needs.</summary>
internal sealed class WifiPart
{
    private const int MaxRestarts = 20;

    public WifiPart(Subnetwork within, Hearing whole, SolveSettings settings, SolveControl control)
    {
        (Within, Hearing, Settings, Control) = (within, whole.Within(within), settings, control);
        Network = within.Network;
        (Contention, Channels) = (new(Network, Hearing), new(Network));
        (First, FirstLengths, Warnings) = FirstDesign();
    }

    /// <summary>The same part with some flows held to a route, and some links to a channel.</summary>
    /// <exception cref="InvalidInputException">No design was found that keeps to them.</exception>
    public WifiPart(WifiPart free, int[]?[] routes, int?[] channels)
    {
        (Within, Hearing, Settings, Control) = (free.Within, free.Hearing, free.Settings, free.Control);
        Network = free.Network.WithRoutes(flow => routes[flow] is { } own ? [own] : free.Network.Flows[flow].Routes);
        (Contention, Channels) = (free.Contention, new(Network, channels));
        (First, FirstLengths, Warnings) = FirstDesign();
    }

    public Subnetwork Within { get; }

    public Network Network { get; }

    public Hearing Hearing { get; }

    public SolveSettings Settings { get; }

    public SolveControl Control { get; }

    public Contention Contention { get; }

    public ChannelAssignment Channels { get; }

    /// <summary>Routes of least airtime and the present channels, as far as the radios allow.</summary>
    public Design First { get; }

    /// <summary>The lengths of links under which those routes are shortest.</summary>
    public double[] FirstLengths { get; }

    /// <summary>On those routes.</summary>
    public IReadOnlyList<string> Warnings { get; }

    public bool IsTunable => Network.Links.Any(IsKnown);

    /// <summary>Its claim on the time limit, against other parts.</summary>
    public int Size => 1 + First.Loaded.Count(link => !Network.Links[link].Wired);

    /// <summary>Whether the simulator knows enough of a link to be believed when it finds room for more.</summary>
    public bool IsKnown(NetworkLink link) =>
        !link.Wired && Hearing.IsKnown[link.Source] && Hearing.IsKnown[link.Target];

    /// <summary>
    /// A link that gets no channel is avoided. Where that cuts a flow off, other routes are tried at random.
    /// </summary>
    private (Design, double[], IReadOnlyList<string>) FirstDesign()
    {
        var (random, stuck) = (new SeededRandom(Settings.Seed), 0);
        for (var restart = 0; restart <= MaxRestarts; restart++)
        {
            double[] lengths =
                [.. Network.Links.Select(link => FixedRoutes.AirtimeOf(link) * (1 + restart * random.NextDouble()))];
            while (new FirstRoutes(Network, lengths, Control) is var shortest
                && HopByHopRoutes.Of(Network, shortest) is var routes
                && Array.TrueForAll(
                    routes, route => route.Length > 0 && route.All(link => double.IsFinite(lengths[link]))))
            {
                var design = new Design(routes, [.. Network.Links.Select(link =>
                    restart == 0 || link.Wired ? FixedRoutes.ChannelOf(link) : random.Next(Network.Channels))]);
                if (restart > 0)
                    random.Shuffle(design.Loaded.AsSpan());
                if (Channels.Fit(design) is not { } link)
                    return (design, lengths, shortest.Warnings);
                (stuck, lengths[link]) = (restart == 0 ? link : stuck, double.PositiveInfinity);
            }
        }

        var blamed = Network.Links[stuck];
        throw new InvalidInputException(
            "links",
            $"no routes were found that keep every node within its radios: link \"{blamed.Id}\" needs a channel that " +
            $"node \"{Network.Nodes[blamed.Source].Id}\" or \"{Network.Nodes[blamed.Target].Id}\" has no radio left " +
            "for; give the nodes more radios, each with a device name of its own, or pin fewer channels");
    }
}
