using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverMilp;

/// <summary>
/// The paper's section IV. In each round the master problem calls every flow's sub-problem, in random order: a shortest
/// path under the costs c of its (12), the harm done to the other flows. The answer is that of the last round.
/// </summary>
internal sealed class DecompositionMethod : RoutesMethod
{
    /// <summary>The paper has such a limit, but gives no number.</summary>
    private const int MaxRounds = 30;

    public override string Name => "decomposition";

    /// <param name="report">Told the objective after each round.</param>
    public static Outcome Iterate(RoutingProblem problem, int seed, SolveControl control, Action<double> report)
    {
        var (routing, search, random) = (new Routing(problem), new PathSearch(problem), new SeededRandom(seed));
        int[] order = [.. Enumerable.Range(0, problem.Flows.Length)];
        var histories = Array.ConvertAll(order, _ => new List<int[]>());
        var flapping = new bool[order.Length];
        var floor = 1e-6 * problem.Flows.Min(flow => flow.Weight);
        var (rounds, settled) = (0, false);
        while (!settled && rounds < MaxRounds && !control.ShouldStop())
        {
            (rounds, settled) = (rounds + 1, true);
            random.Shuffle(order.AsSpan());
            foreach (var flow in order.Where(flow => !flapping[flow]))
                settled &= !control.ShouldStop() && Repeats(flow);
            if (!control.ShouldStop())
                report(routing.Objective);
        }

        return new([.. routing.Paths.Select((path, flow) => path.Length > 0 ? path : problem.LeastAirtime[flow])])
        {
            Statistics = new()
            {
                ["rounds"] = rounds,
                ["settled"] = settled ? 1 : 0,
                ["flappingFlows"] = flapping.Count(flaps => flaps),
            },
        };

        // A flow that returns to a path that it had left is flapping, and is held there.
        bool Repeats(int flow)
        {
            var (before, costs) = (routing.Lift(flow), new Harm(routing, floor));
            var limit = before.Length > 0 ? before.Sum(costs.Of) * (1 - Routing.Rounding) : double.PositiveInfinity;
            var path = search.Cheapest(flow, costs, limit) ?? (before.Length > 0 ? before : problem.LeastAirtime[flow]);
            routing.Place(flow, path);
            if (path.SequenceEqual(before))
                return true;
            flapping[flow] = histories[flow].Exists(earlier => earlier.SequenceEqual(path));
            histories[flow].Add(path);
            return false;
        }
    }

    protected override Outcome Route(
        RoutingProblem problem, int[][] start, SolveSettings settings, SolveControl control) =>
        Iterate(problem, settings.Seed, control, objective => control.Report(new("rounds", objective)));

    /// <param name="floor">Where no other flow is near, the paper's costs are all 0. This prefers less airtime.</param>
    private readonly struct Harm(Routing routing, double floor) : ILinkCosts
    {
        public double SelfInterference => 0;

        public double Of(int link) => routing.Problem.Airtime[link] * (routing.Exposed(link) + floor);
    }
}
