using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>The best routes and the best bound so far. Each gain is reported as progress.</summary>
internal sealed class Incumbent(RoutingProblem problem, Outcome start, double gap, SolveControl control)
{
    /// <summary>Proving a gap below this costs as much as proving none.</summary>
    private const double NegligibleGap = 1e-4;

    public IReadOnlyList<int[]> Paths { get; private set; } = start.Paths;

    public double Objective { get; private set; } = new Routing(problem, start.Paths).Objective;

    /// <summary>At first, what holds on any size of network: each flow keeps at least its own hops busy.</summary>
    public double Bound { get; private set; } = problem.Flows
        .Zip(problem.LeastAirtime, (flow, path) => flow.Weight * path.Sum(link => flow.Rate * problem.Airtime[link]))
        .Sum();

    /// <summary>The bound to aim for.</summary>
    public double Needed => Objective * (gap < NegligibleGap ? 1 - Routing.Rounding / 2 : Share);

    public bool Proven => Bound >= Objective * Share;

    public Outcome Outcome => start with { Paths = Paths, Bound = Bound };

    /// <summary>The share of the objective that a bound must reach, with room for rounding.</summary>
    private double Share => Math.Min(1 / (1 + gap) + 1e-14, 1 - Routing.Rounding / 2);

    public void Offer(IReadOnlyList<int[]> paths)
    {
        if (new Routing(problem, paths).Objective is var objective && objective < Objective)
        {
            (Paths, Objective) = (paths, objective);
            Report();
        }
    }

    public void Raise(double bound)
    {
        if (bound > Bound)
        {
            Bound = bound;
            Report();
        }
    }

    private void Report() =>
        control.Report(new("proving", Objective, Math.Min(Bound, Objective), Math.Max(0, Objective / Bound - 1)));
}
