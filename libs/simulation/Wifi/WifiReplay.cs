using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>Plays a stored plan of any problem over 802.11.</summary>
public sealed class WifiReplay
{
    private const double DefaultSeconds = 20, LeastSeconds = 0.01, MaxSeconds = 3600, WarmupSeconds = 2;

    private readonly WifiSimulateRequest _request;
    private readonly Network _network;
    private readonly IndexedPlan _plan;
    private readonly WifiRun _run;
    private readonly int[] _channels;
    private readonly (int Flow, OfferedRoute Route)[] _paths;

    /// <exception cref="InvalidInputException">The request has faults.</exception>
    public WifiReplay(WifiSimulateRequest request, Limits limits)
    {
        _request = request;
        _network = Network.From(request.Scenario ?? throw new InvalidInputException("scenario", "is required"), limits);
        if (request.Plan is null or { Status: PlanStatus.Infeasible })
            throw new InvalidInputException("plan", "is required, and must not be infeasible");
        _plan = new(request.Plan, _network);
        _paths = [.. _plan.Paths.SelectMany((paths, flow) => paths.Where(path => path.Rate > 0).Select(path =>
            (flow, new OfferedRoute(Array.ConvertAll(path.Links, link => link.Value), path.Rate))))];

        var faults = new Faults();
        var seconds = request.HasSeconds ? faults.Top.Between("seconds", request.Seconds, LeastSeconds, MaxSeconds)
            : DefaultSeconds;
        _run = new(seconds, request.Seed) { WarmupSeconds = WarmupSeconds, RtsCts = request.RtsCts };
        _channels = ReadChannels(faults);
        faults.ThrowIfAny();
    }

    private IEnumerable<int> Loaded => _paths.SelectMany(path => path.Route.Links).Distinct();

    public WifiSimulationResult Run(SolveControl control)
    {
        var (start, hearing) = (Stopwatch.GetTimestamp(), Hearing.Of(_network, control.Cancelled));
        var tally = WifiSimulation.Play(_network, hearing, _channels, Offered(), _run, control.ShouldStop);
        var ofFlow = _paths.Zip(tally.Routes).ToLookup(path => path.First.Flow, path => path.Second);
        return new()
        {
            Seconds = tally.Seconds,
            Flows = { _network.Flows.Select((_, flow) => WriteFlow(flow, [.. ofFlow[flow]])) },
            Links =
            {
                _network.Links.Zip(tally.Links).Where(link => link.Second.Packets > 0).Select(link => new WifiLink
                {
                    Id = link.First.Id,
                    Packets = link.Second.Packets,
                    Lost = link.Second.Lost,
                    Tries = link.Second.Tries,
                    Failures = link.Second.Failures,
                    Backlog = link.Second.Backlog,
                }),
            },
            Warnings = { _network.Warnings, hearing.Warnings, Warnings() },
            RunTime = Duration.FromTimeSpan(Stopwatch.GetElapsedTime(start)),
        };
    }

    private int[] ReadChannels(Faults faults)
    {
        int[] channels = [.. _network.Links.Select(link =>
            Enumerable.Range(0, _network.Channels).FirstOrDefault(channel => link.CapacityOn(channel) > 0))];
        foreach (var entry in _request.Plan.Links.Where(entry => entry.Channel != 0))
            channels[_network.LinkPositions[entry.Id]] = entry.Channel - 1;
        foreach (var link in Loaded.Where(link =>
            (uint)channels[link] >= _network.Channels || _network.Links[link].CapacityOn(channels[link]) == 0))
        {
            faults.Top.Add("plan.links", $"link \"{_network.Links[link].Id}\" cannot use channel {channels[link] + 1}");
        }

        return channels;
    }

    /// <summary>No source sends more than a greedy one would, which already fills its first link.</summary>
    private OfferedRoute[] Offered()
    {
        if (!_request.Unshaped)
            return [.. _paths.SelectMany(path => Greedy([path.Route.Links], _ => path.Route.Mbps))];
        var counts = _paths.CountBy(path => path.Flow).ToDictionary();
        return Greedy(
            [.. _paths.Select(path => path.Route.Links)],
            path => _network.Flows[_paths[path].Flow].MaxRate / counts[_paths[path].Flow]);

        OfferedRoute[] Greedy(int[][] paths, Func<int, double> maxMbps) =>
            WifiSimulation.Unshaped(_network, _channels, paths, maxMbps);
    }

    private WifiFlow WriteFlow(int flow, RouteTally[] routes)
    {
        var written = new WifiFlow
        {
            Id = _network.Flows[flow].Id,
            RateMbps = routes.Sum(route => route.DeliveredMbps),
            OfferedMbps = routes.Sum(route => route.OfferedMbps),
            PromisedMbps = _plan.Promised[flow],
        };
        if (written.RateMbps > 0)
        {
            written.MeanDelaySeconds =
                routes.Sum(route => route.DeliveredMbps * route.MeanDelaySeconds ?? 0) / written.RateMbps;
        }

        return written;
    }

    private IEnumerable<string> Warnings()
    {
        if (_network.Channels > 1 && _request.Plan.Problem != Problem.Wifi)
            yield return "The plan fixes no channels, so each link is on the first that it can use.";
        string[] overtuned = [.. Loaded.Where(link => !_network.Links[link].Wired)
            .SelectMany(link => new[] { _network.Links[link].Source, _network.Links[link].Target },
                (link, node) => (node, _channels[link]))
            .Distinct().CountBy(radio => radio.node).Where(node => node.Value > _network.Nodes[node.Key].Radios)
            .Select(node => _network.Nodes[node.Key].Id)];
        if (overtuned.Length > 0)
            yield return $"Assumed more radios at {Wording.Some("node", overtuned)}: one for each channel in use.";
    }
}
