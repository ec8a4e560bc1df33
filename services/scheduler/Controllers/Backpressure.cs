using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.Scheduler.Controllers;

/// <summary>
/// Chen's algorithm, as equations (33) to (35) of the paper behind <see cref="Mcrfs"/> state it. A node keeps a queue
/// for each destination, and packets flow towards shorter queues. Nobody knows a route.
/// </summary>
internal sealed class Backpressure(Limits limits) : IController
{
    public string Name => "backpressure";

    public IControlLoop Start(LiveNetwork live) => new BackpressureLoop(live, limits);

    private sealed class BackpressureLoop : IControlLoop
    {
        private readonly LiveNetwork _live;
        private readonly Lanes _lanes;
        private readonly MaxWeightAccess _access;
        private readonly Priority[] _priorities;
        private readonly double[] _weights;
        private readonly int[] _served;

        /// <summary>By node, then lane.</summary>
        private readonly PacketQueue[][] _queues;

        public BackpressureLoop(LiveNetwork live, Limits limits)
        {
            (_live, _lanes, _access, _priorities) = (live, new(live), new(live, limits), Priority.OfFlows(live));
            (_weights, _served) = (new double[live.Network.Links.Length], new int[live.Network.Links.Length]);
            _queues = [.. live.Network.Nodes.Select((_, node) =>
                Enumerable.Range(0, _lanes.Count).Select(_ => live.NewQueue(node)).ToArray())];
        }

        public void PlaySlot()
        {
            for (var flow = 0; flow < _priorities.Length; flow++)
                Admit(flow);
            for (var link = 0; link < _weights.Length; link++)
                (_served[link], _weights[link]) = _live.IsUp(link) ? SteepestLane(_live.Network.Links[link]) : (0, 0);
            foreach (var (link, packets) in _access.Grant(_weights))
            {
                var (ends, lane) = (_live.Network.Links[link], _served[link]);
                _live.Forward(_queues[ends.Source][lane], link, _queues[ends.Target][lane], packets);
            }
        }

        public void Annotate(SimulationResult result)
        {
            _access.Annotate(result);
            Priority.Annotate(_live.Network, result);
        }

        /// <summary>(35): a flow sends at the rate where its priority equals the queue at its source.</summary>
        private void Admit(int flow)
        {
            var lane = _lanes.Of(flow);
            PacketQueue? shortest = null;
            foreach (var node in _lanes.Entries(flow))
            {
                if (!_live.HasFailed(node) && (shortest is null || _queues[node][lane].Count < shortest.Count))
                    shortest = _queues[node][lane];
            }

            if (shortest is null)
                return;
            var rate = IsKnownHopeless(_live.Network.Flows[flow], lane) ? 0 : _priorities[flow].RateAt(shortest.Count);
            _live.Inject(flow, shortest, _live.Sources[flow].Release(rate));
        }

        /// <summary>As in every plan, a flow with no route in the scenario gets no rate and spoils nothing.</summary>
        private bool IsKnownHopeless(NetworkFlow flow, int lane) =>
            !flow.Routable && flow.Destinations.SequenceEqual(_lanes.Ends(lane));

        /// <summary>(33) and (34): the lane whose queue falls most across a link, and by how much.</summary>
        private (int Lane, long Fall) SteepestLane(NetworkLink link)
        {
            var (here, there) = (_queues[link.Source], _queues[link.Target]);
            (int Lane, long Fall) steepest = default;
            for (var lane = 0; lane < here.Length; lane++)
            {
                var fall = here[lane].Count - there[lane].Count;
                if (fall > steepest.Fall && _lanes.MayUse(lane, link))
                    steepest = (lane, fall);
            }

            return steepest;
        }
    }
}
