using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Matches each flow's old paths with its new ones, and files their hops in tables.</summary>
internal sealed class RouteChanges
{
    private const int Unknown = -1;

    private readonly Network _network;
    private readonly LinkSenders _senders;

    // Whether flows to one node share their next hops, where their paths agree.
    private readonly bool _byDestination;
    private readonly HashSet<int> _forked = [];
    private readonly Dictionary<(string Flow, int Path, int Destination), NextHopTable> _tables = [];

    public RouteChanges(Network network, LinkSenders senders, Plan before, Plan now, Problem problem)
    {
        (_network, _senders, _byDestination) = (network, senders, problem == Problem.Wifi);
        var flows = network.Flows.ToDictionary(flow => flow.Id);
        var (old, fresh) = (Read(before, flows), Read(now, flows));
        if (_byDestination)
            _forked = [.. Forks(old), .. Forks(fresh)];
        foreach (var id in fresh.Keys.Union(old.Keys))
            Match(id, old.GetValueOrDefault(id, []), fresh.GetValueOrDefault(id, []));
        if (problem == Problem.Plan)
            FindSuccessors();
        Waves = Tables.SelectMany(table => table.Switches()).ToLookup(one => one.Wave, one => one.Action);
        NewLoads = Loads(source => (source.NewLinks, source.Now));
    }

    /// <summary>The next hops that switch together, by their turn, counted from 1.</summary>
    public ILookup<int, NextHopAction> Waves { get; }

    /// <summary>For each link, the Mbit/s of the new plan.</summary>
    public double[] NewLoads { get; }

    public List<PathSource> Sources { get; } = [];

    public IEnumerable<NextHopTable> Tables => _tables.Values;

    /// <summary>Flows whose old next hops are held for a destination that is no longer known.</summary>
    public List<string> Untraced { get; } = [];

    /// <summary>For each link, the Mbit/s that may come to it while next hops switch, or start on it then.</summary>
    public double[] LoadsUntilSwitched()
    {
        var successors = Sources.Select(source => source.Successor).ToHashSet();
        return Loads(source => source.Wanted > 0 ? (source.SwitchingLinks, source.Wanted)
            : (source.NewLinks, successors.Contains(source) ? 0 : source.Now));
    }

    private double[] Loads(Func<PathSource, (int[] Links, double Mbps)> traffic)
    {
        var loads = new double[_network.Links.Length];
        foreach (var (links, mbps) in Sources.Select(traffic))
        {
            foreach (var link in links)
                loads[link] += mbps;
        }

        return loads;
    }

    private Dictionary<string, PlannedPath[]> Read(Plan plan, Dictionary<string, NetworkFlow> flows) =>
        plan.Flows.DistinctBy(flow => flow.Id).ToDictionary(flow => flow.Id, flow => flow.Paths.Select(path =>
        {
            int[] links = [.. path.Links.Select(id => _network.LinkPositions.GetValueOrDefault(id, NextHopTable.Gone))];
            var destination = links is [.., >= 0 and var last] ? _network.Graph.Head[last]
                : flows.GetValueOrDefault(flow.Id)?.Destinations is [var only] ? only
                : Unknown;
            var guessed = _byDestination && links is [.., NextHopTable.Gone]
                && flows.GetValueOrDefault(flow.Id) is { Path.IsEmpty: true };
            return new PlannedPath(path, links, destination, guessed);
        }).ToArray());

    private IEnumerable<int> Forks(Dictionary<string, PlannedPath[]> plan)
    {
        Dictionary<(int Destination, int Node), int> hops = [];
        foreach (var route in plan.Values.SelectMany(routes => routes).Where(route => !route.Guessed))
        {
            foreach (var link in route.Links.Where(link => link >= 0))
            {
                var hop = (route.Destination, _network.Graph.Tail[link]);
                if (!hops.TryAdd(hop, link) && hops[hop] != link)
                    yield return route.Destination;
            }
        }
    }

    private void Match(string flow, PlannedPath[] old, PlannedPath[] fresh)
    {
        var sources = old.Select((route, number) => AddOld(flow, number, route)).ToArray();
        var added = old.Length;
        foreach (var (route, match) in fresh.Zip(Predecessors(old, fresh)))
        {
            var number = match ?? added++;
            var table = TableOf(flow, number, route.Destination);
            table.AddNew(route.Links);
            var start = _network.Graph.Tail[route.Links[0]];
            if (match is not null && StartOf(old[number]) == start)
            {
                var source = sources[number];
                (source.Now, source.NewLinks) = (route.Path.RateMbps, route.Links);
                source.Stays = old[number].Links.AsSpan().SequenceEqual(route.Links);
                source.Wanted = source.OldLinks.Length > 0 ? Math.Min(source.Before, source.Now) : 0;
            }
            else
            {
                Sources.Add(new(_network.Nodes[start].Id, flow, number, table)
                {
                    Now = route.Path.RateMbps,
                    NewLinks = route.Links,
                });
            }
        }

        // A path that the flow leaves stands in for those that it has yet to get.
        var missing = fresh.Sum(route => route.Path.RateMbps) - sources.Sum(source => source.Wanted);
        foreach (var source in sources.Where(source => source is { Now: 0, OldLinks.Length: > 0 }))
        {
            source.Wanted = Math.Clamp(missing, 0, source.Before);
            missing -= source.Wanted;
        }
    }

    private void FindSuccessors()
    {
        foreach (var flow in Sources.GroupBy(source => source.Flow))
        {
            if (!flow.Any(source => source is { Wanted: > 0, Now: > 0 })
                && flow.MaxBy(source => source.Wanted) is { Wanted: > 0 } last)
            {
                last.Successor = flow.MaxBy(source => source.Now);
            }
        }
    }

    /// <summary>For each new path, the old one with the same links, else the same ends, else the same end.</summary>
    private int?[] Predecessors(PlannedPath[] old, PlannedPath[] fresh)
    {
        var (matches, taken) = (new int?[fresh.Length], new bool[old.Length]);
        PairBy(route => route.Links);
        PairBy(route => [StartOf(route), route.Destination]);
        PairBy(route => [route.Destination]);
        return matches;

        void PairBy(Func<PlannedPath, int[]> key)
        {
            if (!matches.Contains(null) || !taken.Contains(false))
                return;
            var free = Enumerable.Range(0, old.Length).Where(number => !taken[number])
                .GroupBy(number => key(old[number]), SequenceComparer.Instance)
                .ToDictionary(alike => alike.Key, alike => new Queue<int>(alike), SequenceComparer.Instance);
            foreach (var (index, route) in fresh.Index().Where(one => matches[one.Index] is null))
            {
                if (free.TryGetValue(key(route), out var alike) && alike.TryDequeue(out var number))
                    (matches[index], taken[number]) = (number, true);
            }
        }
    }

    private PathSource AddOld(string flow, int number, PlannedPath route)
    {
        var table = TableOf(flow, number, route.Destination);
        if (_byDestination && route.Destination == Unknown)
        {
            Untraced.Add(flow);
        }
        else
        {
            foreach (var (id, link) in route.Path.Links.Zip(route.Links))
            {
                if ((link >= 0 ? _network.Graph.Tail[link] : _senders.Of(id)) is >= 0 and var node)
                    table.AddOld(node, route.Guessed ? NextHopTable.Gone : link);
            }
        }

        Sources.Add(new(route.Path.Links is [var first, ..] ? _senders.NameOf(first) : "", flow, number, table)
        {
            Before = route.Path.RateMbps > 0 ? route.Path.RateMbps : 0,
            OldLinks = LeadsThrough(route.Links) ? route.Links : [],
        });
        return Sources[^1];
    }

    private int StartOf(PlannedPath route) =>
        route.Links is [>= 0 and var first, ..] ? _network.Graph.Tail[first] : Unknown;

    private bool LeadsThrough(int[] links) =>
        Array.TrueForAll(links, link => link >= 0 && _network.Links[link].Usable)
        && links.Zip(links.Skip(1)).All(hops => _network.Graph.Head[hops.First] is var relay
            && relay == _network.Graph.Tail[hops.Second] && !_network.Nodes[relay].NoRelay);

    private NextHopTable TableOf(string flow, int number, int destination)
    {
        if (_byDestination && destination != Unknown && !_forked.Contains(destination))
            (flow, number) = ("", 0);
        if (!_tables.TryGetValue((flow, number, destination), out var table))
        {
            table = new(_network, flow, number, destination == Unknown ? "" : _network.Nodes[destination].Id);
            _tables[(flow, number, destination)] = table;
        }

        return table;
    }

    /// <param name="Guessed">
    /// Its hops are held by destination, and that may have been another, which the flow has lost with the last link.
    /// </param>
    private sealed record PlannedPath(FlowPath Path, int[] Links, int Destination, bool Guessed);
}
