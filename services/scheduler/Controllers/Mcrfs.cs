using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.Scheduler.Controllers;

/// <summary>
/// Minimum-cost joint routing, flow control and scheduling: equations (26) to (32) of the MCRFS paper. Each link has
/// one queue, whose average D is its marginal cost. Packets take cheap paths, and rates answer to a whole path's cost.
/// </summary>
internal sealed class Mcrfs(Limits limits) : IController
{
    public string Name => "mcrfs";

    public IControlLoop Start(LiveNetwork live) => new McrfsLoop(live, limits);

    private sealed class McrfsLoop : IControlLoop
    {
        /// <summary>The weight of the newest slot in a queue's average.</summary>
        private const double Smoothing = 0.25;

        /// <summary>The largest share by which a rate changes in a slot.</summary>
        private const double RateStep = 0.02;

        /// <summary>In packets a slot. Steps are shares of the rate, so it must stay above 0.</summary>
        private const double Trickle = 1e-6;

        private const double FirstRate = 0.01;
        private const int SlotsPerRouteUpdate = 4;

        private readonly LiveNetwork _live;
        private readonly Lanes _lanes;
        private readonly MaxWeightAccess _access;
        private readonly Priority[] _priorities;
        private readonly MarginalCosts[] _routes;
        private readonly PacketQueue[] _queues, _unrouted;
        private readonly double[] _averages, _weights, _rates;
        private int _failures;

        public McrfsLoop(LiveNetwork live, Limits limits)
        {
            (_live, _lanes, _access, _priorities) = (live, new(live), new(live, limits), Priority.OfFlows(live));
            _routes = [.. Enumerable.Range(0, _lanes.Count).Select(lane => new MarginalCosts(live, _lanes, lane))];
            _queues = [.. live.Network.Links.Select(link => live.NewQueue(link.Source))];
            _unrouted = [.. live.Network.Nodes.Select((_, node) => live.NewQueue(node))];
            (_averages, _weights) = (new double[_queues.Length], new double[_queues.Length]);
            _rates = Array.ConvertAll(_priorities, priority => priority.Clamp(FirstRate));
        }

        public void PlaySlot()
        {
            UpdateRoutes();
            for (var flow = 0; flow < _rates.Length; flow++)
                Admit(flow);
            for (var link = 0; link < _queues.Length; link++)
            {
                _averages[link] += Smoothing * (_queues[link].Count - _averages[link]);
                _weights[link] = _queues[link].Count > 0 ? WorthOfCapacity(_averages[link]) : 0;
            }

            foreach (var (link, packets) in _access.Grant(_weights))
                Send(link, packets);
        }

        public void Annotate(SimulationResult result)
        {
            _access.Annotate(result);
            Priority.Annotate(_live.Network, result);
        }

        /// <summary>(32): ρD − ∫D dρ, on the curve D = ρ / (1 − ρ) through the measured average.</summary>
        private static double WorthOfCapacity(double queue) => queue - Math.Log(1 + queue);

        private void UpdateRoutes()
        {
            var hasFailure = _failures != _live.Failures;
            if (!hasFailure && _live.Slot % SlotsPerRouteUpdate != 0)
                return;
            foreach (var routes in _routes)
                routes.Update(_averages);
            if (!hasFailure)
                return;

            // After this, no packet waits for a link that is down or that leads nowhere.
            _failures = _live.Failures;
            foreach (var queue in _queues)
                Reroute(queue);
        }

        /// <summary>(28) and (29), with a step scaled to the rate so that one size suits every network.</summary>
        private void Admit(int flow)
        {
            var (source, lane, entry) = (_live.Sources[flow], _lanes.Of(flow), -1);
            foreach (var node in _lanes.Entries(flow))
            {
                if (!_live.HasFailed(node) && (entry < 0 || _routes[lane].From(node) < _routes[lane].From(entry)))
                    entry = node;
            }

            if (entry < 0 || !source.IsOn)
                return;
            if (_routes[lane].NextHop(entry) is var link && link == MarginalCosts.NoLink)
            {
                // Only a flow outside rate control sends without a route.
                _live.Inject(flow, _unrouted[entry], source.Release(0), lane);
                Reroute(_unrouted[entry]);
                return;
            }

            var (priority, rate) = (_priorities[flow], Math.Max(_rates[flow], Trickle));
            var ratio = priority.At(rate) / _routes[lane].From(entry);
            var urge = ratio > 1 ? 1 - 1 / ratio : ratio - 1;
            _rates[flow] = priority.Clamp(rate * (1 + RateStep * urge / Math.Max(1, priority.Alpha)));
            _live.Inject(flow, _queues[link], source.Release(_rates[flow]), lane);
        }

        private void Send(int link, int packets)
        {
            var target = _live.Network.Links[link].Target;
            for (; _live.Take(_queues[link], packets) is { Count: > 0 } batch; packets -= batch.Count)
                _live.Carry(batch, link, NextQueue(batch, target));
        }

        /// <summary>Finds new next hops. Failures are for good, so packets with none are dropped.</summary>
        private void Reroute(PacketQueue queue)
        {
            for (var left = queue.Count; left > 0;)
            {
                var batch = _live.Take(queue, (int)Math.Min(left, int.MaxValue));
                left -= batch.Count;
                if (NextQueue(batch, queue.Node) is { } next)
                    _live.Store(batch, next);
                else
                    _live.Drop(batch);
            }
        }

        private PacketQueue? NextQueue(Batch batch, int node) =>
            _routes[batch.Label].NextHop(node) is var link and not MarginalCosts.NoLink ? _queues[link] : null;
    }
}
