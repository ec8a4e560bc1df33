using Mesh.Model;
using Mesh.Optimization;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// One run of <see cref="OnlineController"/>: the agents choose, and the packets follow their choices.
/// </summary>
internal sealed class OnlineLoop : IControlLoop
{
    /// <summary>
    /// The share of its rate that a source admits. The optimum fills links exactly, and a queue that is served at
    /// random, just as fast as it fills, grows without bound.
    /// </summary>
    private const double Load = 0.95;

    /// <summary>
    /// Every source also bids for about this share of a flow's rate, which it never uses. Spare capacity would else
    /// lose its price altogether, and the next flow to start would flood the queues before the price was back.
    /// </summary>
    private const double TokenShare = 1e-3;

    /// <summary>
    /// A node asks for more rate when the traffic passing through would not clear its packets in this.
    /// </summary>
    private const double ClearingSlots = 1000;

    private readonly LiveNetwork _live;
    private readonly AlohaProblem _problem;
    private readonly ActiveFlow[] _demands;
    private readonly Queues _queues;
    private readonly AlohaMedium _air;
    private readonly FlowUtility _heaviest;
    private readonly FlowUtility?[] _tokens;
    private readonly double[] _arriving;
    private readonly bool[] _cutOff;
    private AgentNetwork _agents;
    private int _failures;
    private long _messages;

    /// <param name="demands">By flow of the problem's network.</param>
    public OnlineLoop(LiveNetwork live, AlohaProblem problem, ActiveFlow[] demands)
    {
        (_live, _problem, _demands) = (live, problem, demands);
        (_agents, _queues, _air) = (new(problem), new(live, problem.Graph), new(live));
        _heaviest = problem.Objective.Utilities.DefaultIfEmpty().MaxBy(utility => utility.Weight) with { MinRate = 0 };
        _arriving = new double[problem.Graph.Nodes.Count];
        _tokens = new FlowUtility?[_arriving.Length];
        foreach (var (entry, utility) in problem.Graph.Entries.Zip(problem.Objective.Utilities))
        {
            var weight = utility.Weight * Math.Pow(TokenShare, utility.Alpha);
            _tokens[entry] = utility with { Weight = weight, MinRate = 0, MaxRate = double.PositiveInfinity };
        }

        _cutOff = new bool[live.Network.Flows.Length];
        foreach (var (demand, flow) in demands.Zip(problem.Network.Flows))
            _cutOff[demand.Flow] |= !flow.Routable;
    }

    public void PlaySlot()
    {
        if (_failures != _live.Failures)
            Restart();
        _agents.Advance();
        _queues.Follow(_agents);
        Array.Clear(_arriving);
        for (var flow = 0; flow < _problem.Flows.Length; flow++)
            Admit(flow);
        AskForRelief();
        _queues.HandDown();
        Transmit();
    }

    public void Annotate(SimulationResult result)
    {
        result.Statistics["messages"] = _messages + _agents.Messages;
        if (_live.Network.Flows.Where((_, flow) => _cutOff[flow]).Select(flow => flow.Id).ToArray() is [_, ..] ids)
            result.Warnings.Add($"{Wording.Some("flow", ids)} sent nothing while there was no route");
    }

    /// <summary>The agents start afresh on the links that are left. The packets stay where they are.</summary>
    private void Restart()
    {
        (_failures, _messages) = (_live.Failures, _messages + _agents.Messages);
        _agents = new(_problem, _live.IsUp);
        _queues.RecallAll();
    }

    private void Admit(int flow)
    {
        var (demand, entry) = (_demands[_problem.Flows[flow]], _problem.Graph.Entries[flow]);
        var (source, utility) = (_live.Sources[demand.Flow], _problem.Objective.Utilities[flow]);
        if (!source.IsOn || source.Destination != demand.Destination)
        {
            _agents.Revise(flow, utility with { MinRate = 0, MaxRate = 0 });
            return;
        }

        if (_queues.OutflowOf(entry) == 0)
        {
            _cutOff[demand.Flow] = true;
            return;
        }

        var perMbps = _live.Settings.PacketsPerMbps;
        var rate = Math.Min(_agents.FlowRate(flow), _queues.OutflowOf(entry));
        _arriving[entry] += rate;
        _queues.Inject(demand.Flow, entry, source.Release(Math.Min(Load * rate, utility.MaxRate) * perMbps));

        var offer = source.Offer / perMbps;
        var (least, most) =
            source.Controlled ? (Math.Min(utility.MinRate, offer), Math.Min(utility.MaxRate, offer)) : (offer, offer);
        _agents.Revise(flow, utility with { MinRate = least / Load, MaxRate = most / Load });
    }

    /// <summary>
    /// The paper's rates ignore the queues, which strands the packets on a route that falls out of use.
    /// </summary>
    private void AskForRelief()
    {
        var arcs = _problem.Graph.Arcs;
        for (var arc = 0; arc < arcs.Length; arc++)
            _arriving[arcs[arc].Head] += _agents.ArcRate(arc);
        for (var junction = 0; junction < _arriving.Length; junction++)
        {
            var lacking =
                _queues.WaitingAt(junction) / ClearingSlots / _live.Settings.PacketsPerMbps - _arriving[junction];
            _agents.Reserve(junction, lacking > 0 ? _heaviest with { MaxRate = lacking } : _tokens[junction]);
        }
    }

    /// <summary>Each node draws at most one radio link, and stays silent if that link's queue is empty.</summary>
    private void Transmit()
    {
        for (var node = 0; node < _live.Network.Nodes.Length; node++)
        {
            var draw = _live.Random.NextDouble();
            foreach (var link in _live.Network.Outgoing[node])
            {
                var drawn = draw >= 0 && draw < _agents.Access(link);
                draw -= _agents.Access(link);
                if (_live.Network.Links[link].Wired)
                    _queues.Cross(link);
                else if (drawn && _queues.HasPacketsFor(link))
                    _air.Send(link);
            }
        }

        foreach (var signal in _air.Resolve())
            _queues.Cross(signal.Link);
    }
}
