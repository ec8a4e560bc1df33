using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Simulation;

/// <summary>Packets at an even pace, with jitter, along some links.</summary>
public sealed record OfferedRoute(int[] Links, double Mbps);

/// <param name="Seconds">How long to measure, after the warm-up.</param>
public sealed record WifiRun(double Seconds, long Seed = 0)
{
    public double WarmupSeconds { get; init; } = 0.5;

    public bool RtsCts { get; init; }

    /// <summary>
    /// Cuts each part's run short, at the same point on every machine. See <see cref="WifiTally.Work"/>.
    /// </summary>
    public long MaxWork { get; init; } = long.MaxValue;
}

/// <summary>What one route got after the warm-up.</summary>
public readonly record struct RouteTally(double OfferedMbps, double DeliveredMbps, double? MeanDelaySeconds);

/// <summary>What one link did after the warm-up.</summary>
/// <param name="Packets">Those that came to it.</param>
/// <param name="Lost">Those that ran out of tries, of time, or of room in the queue.</param>
/// <param name="Failures">Tries that got no answer.</param>
/// <param name="Misses">Those of them after which the packet had still not arrived.</param>
/// <param name="Backlog">The share of time in which its radio had something to send, on any link.</param>
public record struct LinkTally(long Packets, long Lost, long Tries, long Failures, long Misses, double Backlog)
{
    public readonly double Loss => Packets > 0 ? Math.Min(1, (double)Lost / Packets) : 0;
}

/// <param name="Seconds">The shortest time for which a part was measured.</param>
/// <param name="Work">A measure of effort: about one for each radio that heard a frame begin or end.</param>
public sealed record WifiTally(RouteTally[] Routes, LinkTally[] Links, double Seconds, long Work);

/// <summary>Plays traffic over 802.11. Parts that neither hear each other nor share a route run in parallel.</summary>
public static class WifiSimulation
{
    /// <summary>A packet is lost when so many tries have failed.</summary>
    public const int MaxTries = 7;

    public const double PacketMegabits = 8e-6 * Ofdm.PayloadBytes;

    /// <summary>A source without a limit offers this multiple of what its first link could carry.</summary>
    private const double Overload = 1.4;

    /// <param name="channels">For each link, from 0.</param>
    /// <param name="routes">Each on links that can use their channels.</param>
    /// <param name="shouldStop">Is asked every millisecond or so, and cuts the run short.</param>
    public static WifiTally Play(
        Network network, Hearing hearing, int[] channels, OfferedRoute[] routes, WifiRun run, Func<bool> shouldStop)
    {
        var tally = new WifiTally(new RouteTally[routes.Length], new LinkTally[network.Links.Length], run.Seconds, 0);
        var played = Parallelism.Map(Parts(network, hearing, channels, routes), part =>
        {
            var layout = new AirLayout(network, hearing, channels, Array.ConvertAll(part, route => routes[route]));
            return new PacketNetwork(layout, run with { Seed = run.Seed + part[0] }).Play(tally, part, shouldStop);
        });
        return tally with
        {
            Seconds = played.Select(part => part.Seconds).DefaultIfEmpty(run.Seconds).Min(),
            Work = played.Sum(part => part.Work),
        };
    }

    /// <summary>Greedy sources: each radio or wire at which routes start is kept full, in equal shares.</summary>
    /// <param name="maxMbps">Of a path. What that leaves unused goes to the others.</param>
    public static OfferedRoute[] Unshaped(
        Network network, int[] channels, IReadOnlyList<int[]> paths, Func<int, double>? maxMbps = null)
    {
        var offered = new OfferedRoute[paths.Count];
        foreach (var sharing in Enumerable.Range(0, paths.Count).GroupBy(path => Entrance(paths[path])))
        {
            var (airtime, waiting) = (Overload, sharing.Count());
            foreach (var path in sharing.OrderBy(path => Most(path) / Capacity(path)))
            {
                offered[path] = new(paths[path], Math.Min(Most(path), Capacity(path) * airtime / waiting--));
                airtime -= Capacity(path) > 0 ? offered[path].Mbps / Capacity(path) : 0;
            }
        }

        return offered;

        double Most(int path) => maxMbps?.Invoke(path) ?? double.PositiveInfinity;

        double Capacity(int path) => network.Links[paths[path][0]].CapacityOn(channels[paths[path][0]]);

        (int, int) Entrance(int[] path) =>
            network.Links[path[0]].Wired ? (~path[0], 0) : (network.Links[path[0]].Source, channels[path[0]]);
    }

    /// <summary>The routes of each part, the largest first.</summary>
    private static int[][] Parts(Network network, Hearing hearing, int[] channels, OfferedRoute[] routes)
    {
        int[] sending = [.. Enumerable.Range(0, routes.Length).Where(route => routes[route].Mbps > 0)];
        var sets = new DisjointSets(routes.Length);
        Dictionary<(int Node, int Channel), int> users = [];
        foreach (var route in sending)
        {
            foreach (var index in routes[route].Links)
            {
                var link = network.Links[index];
                Use(link.Wired ? (~index, 0) : (link.Source, channels[index]), route);
                Use(link.Wired ? (~index, 0) : (link.Target, channels[index]), route);
            }
        }

        foreach (var ((node, channel), route) in users.Where(user => user.Key.Node >= 0))
        {
            foreach (var listener in hearing.Listeners[node])
                sets.Join(route, users.GetValueOrDefault((listener, channel), route));
        }

        return [.. sending.GroupBy(sets.Find).Select(part => part.ToArray()).OrderByDescending(part => part.Length)];

        void Use((int, int) resource, int route) =>
            sets.Join(route, users.TryAdd(resource, route) ? route : users[resource]);
    }
}
