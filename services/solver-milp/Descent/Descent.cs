using System.Runtime.CompilerServices;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverMilp;

/// <summary>
/// Moves one flow at a time to its cheapest path under exact marginal costs. The published costs count only the harm
/// that a flow does, which is why they flap. These add the harm that it suffers and its interference with itself, and
/// a move is kept only if the objective falls.
/// </summary>
internal sealed class Descent
{
    /// <summary>The nodes that all guides together may list: 64 MB.</summary>
    private const int GuideRoom = 8_000_000;

    private readonly Guide?[] _guides;
    private readonly PathSearch _search;
    private readonly SolveControl _control;

    /// <param name="start">For each flow, a path; one with no links starts on its path of least airtime.</param>
    public Descent(RoutingProblem problem, IReadOnlyList<int[]> start, int seed, SolveControl control)
    {
        Routing = problem.RoutingOn(
            [.. start.Select((path, flow) => path.Length > 0 ? path : problem.LeastAirtime[flow])]);
        (Random, _search, _control, _guides) = (new(seed), new(problem), control, new Guide[start.Count]);
    }

    public Routing Routing { get; }

    public SeededRandom Random { get; }

    /// <summary>Gives every flow its turn until none moves, and returns the number of rounds.</summary>
    public int Settle()
    {
        Array.Clear(_guides);
        int[] order = [.. Enumerable.Range(0, Routing.Paths.Count)];
        Random.Shuffle(order.AsSpan());
        var (rounds, unmoved) = (0, 0);
        for (var turn = 0; unmoved < order.Length && !_control.ShouldStop(); turn = (turn + 1) % order.Length)
        {
            if (turn == 0)
            {
                rounds++;
                _control.Report(new("descending", Routing.Objective));
            }

            unmoved = Improve(order[turn]) ? 1 : unmoved + 1;
        }

        return rounds;
    }

    /// <summary>Makes searches quicker, and a little less thorough, until the next <see cref="Settle"/>.</summary>
    public void Survey()
    {
        Array.Clear(_guides);
        for (var (flow, room) = (0, GuideRoom); flow < _guides.Length && room > 0 && !_control.ShouldStop(); flow++)
        {
            var path = Routing.Lift(flow);
            _guides[flow] = _search.Survey(flow, new Costs(Routing, flow, 0, 0));
            room -= _guides[flow]?.Nodes.Length ?? 0;
            Routing.Place(flow, path);
        }
    }

    /// <summary>Moves a flow if that lowers the objective.</summary>
    public bool Improve(int flow)
    {
        var goal = Routing.Objective * (1 - Routing.Rounding);
        var before = Routing.Lift(flow);
        if (_search.Cheapest(flow, new Costs(Routing, flow, 0, 0), goal - Routing.Objective, _guides[flow]) is { } path
            && !path.SequenceEqual(before))
        {
            Routing.Place(flow, path);
            if (Routing.Objective < goal)
                return true;
            Routing.Lift(flow);
        }

        Routing.Place(flow, before);
        return false;
    }

    /// <summary>Places a lifted flow, with each link's cost raised at random by up to a share of itself.</summary>
    public void Place(int flow, double noise) => Routing.Place(
        flow,
        _search.Cheapest(flow, new Costs(Routing, flow, noise, Random.NextBits() | 1), guide: _guides[flow])
        ?? Routing.Problem.LeastAirtime[flow]);

    /// <param name="salt">A link's noise is a hash of this and its number, so none is drawn for links not met.</param>
    private readonly struct Costs(Routing routing, int flow, double noise, ulong salt) : ILinkCosts
    {
        private readonly Demand _demand = routing.Problem.Flows[flow];

        public double SelfInterference => _demand.Weight * _demand.Rate * (1 + noise / 2);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Of(int link)
        {
            var bits = (ulong)(link + 1) * salt;
            var share = (int)((bits ^ bits >> 32) * 0x9E3779B97F4A7C15 >> 40) * (1.0 / (1 << 24));
            return routing.Marginal(_demand, link) * (1 + noise * share);
        }
    }
}
