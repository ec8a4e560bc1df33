using System.Runtime.InteropServices;
using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>
/// Leaves a local optimum by moving several flows at once: it lifts a few that share airtime, routes them again under
/// noisy costs, lets each improve, and undoes it all if the objective has risen.
/// </summary>
internal sealed class LiftAndReroute(Descent descent, SolveControl control)
{
    private const int MaxLifted = 6;
    private const double MaxNoise = 0.6;

    /// <summary>The search ends with the first stretch of lifts that gains less than this share.</summary>
    private const double WorthwhileGain = 2e-4;

    private readonly Routing _routing = descent.Routing;
    private readonly List<int>?[] _flowsOn = new List<int>[descent.Routing.Problem.LinkCount];
    private readonly List<int> _lifted = [], _near = [];
    private readonly int[][] _before = new int[MaxLifted][];

    /// <returns>The number of lifts.</returns>
    public int Run()
    {
        var flows = _routing.Paths.Count;
        for (var flow = 0; flow < flows && !control.ShouldStop(); flow++)
            Enter(flow);

        // Few flows need many tries each, and can afford them.
        var stretch = Math.Max(Math.Min(100 * flows, 800), 5 * flows);
        for (var lifts = 0; ;)
        {
            descent.Survey();
            var goal = _routing.Objective * (1 - WorthwhileGain);
            for (var end = lifts + stretch; lifts < end && !control.ShouldStop(); lifts++)
                Try(lifts % flows);
            if (!(_routing.Objective < goal))
                return lifts;
        }
    }

    private void Try(int centre)
    {
        var before = _routing.Objective;
        Gather(centre);
        var lifted = CollectionsMarshal.AsSpan(_lifted);
        descent.Random.Shuffle(lifted);
        for (var i = 0; i < lifted.Length; i++)
            _before[i] = _routing.Lift(lifted[i]);

        var (noise, changed) = (MaxNoise * descent.Random.NextDouble(), false);
        for (var i = 0; i < lifted.Length; i++)
        {
            descent.Place(lifted[i], noise);
            changed |= !_routing.Paths[lifted[i]].SequenceEqual(_before[i]);
        }

        if (!changed)
            return;
        foreach (var flow in lifted)
            descent.Improve(flow);

        // An equal answer is kept: ties are many, and a gain may lie beyond them.
        var keep = _routing.Objective <= before * (1 + Routing.Rounding / 100);
        for (var i = 0; i < lifted.Length; i++)
        {
            if (!_routing.Paths[lifted[i]].SequenceEqual(_before[i]))
                Conclude(lifted[i], _before[i], keep);
        }

        if (_routing.Objective < before * (1 - Routing.Rounding))
            control.Report(new("rerouting", _routing.Objective));
    }

    private void Conclude(int flow, int[] before, bool keep)
    {
        if (keep)
        {
            foreach (var link in before)
                _flowsOn[link]!.Remove(flow);
            Enter(flow);
        }
        else
        {
            _routing.Lift(flow);
            _routing.Place(flow, before);
        }
    }

    /// <summary>Chooses a flow and some of those that share airtime with one of its hops.</summary>
    private void Gather(int centre)
    {
        var (random, path) = (descent.Random, _routing.Paths[centre]);
        _near.Clear();
        foreach (var link in _routing.Problem.Sharing.With(path[random.Next(path.Length)]))
        {
            if (_flowsOn[link] is { Count: > 0 } flows)
                _near.Add(flows[random.Next(flows.Count)]);
        }

        _lifted.Clear();
        _lifted.Add(centre);
        for (var draws = 1 + random.Next(2 * MaxLifted); draws > 0 && _lifted.Count < MaxLifted; draws--)
        {
            if (_near[random.Next(_near.Count)] is var flow && !_lifted.Contains(flow))
                _lifted.Add(flow);
        }
    }

    private void Enter(int flow)
    {
        foreach (var link in _routing.Paths[flow])
            (_flowsOn[link] ??= []).Add(flow);
    }
}
