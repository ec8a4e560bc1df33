using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverMilp;

/// <summary>The best routes and the best bound so far. Each gain is reported as progress.</summary>
internal sealed class RoutesIncumbent : Incumbent<IReadOnlyList<int[]>>
{
    /// <summary>Proving a gap below this costs as much as proving none.</summary>
    private const double NegligibleGap = 1e-4;

    private readonly RoutingProblem _problem;
    private readonly SolveControl _control;
    private readonly double _gap;

    public RoutesIncumbent(RoutingProblem problem, IReadOnlyList<int[]> start, double gap, SolveControl control)
        : base(Sense.Minimize)
    {
        (_problem, _gap, _control) = (problem, gap, control);
        Offer(start, problem.RoutingOn(start).Objective);

        // This holds on any size of network: each flow keeps at least its own hops busy.
        var ownHops = problem.Flows.Zip(
            problem.LeastAirtime, (flow, path) => flow.Weight * path.Sum(link => flow.Rate * problem.Airtime[link]));
        Tighten(ownHops.Sum() / problem.First.Stretch);
    }

    /// <summary>The bound to aim for.</summary>
    public double Needed => Value * (_gap < NegligibleGap ? 1 - Routing.Rounding / 2 : Share);

    public bool IsProven => Bound >= Value * Share;

    /// <summary>The share of the objective that a bound must reach, with room for rounding.</summary>
    private double Share => Math.Min(1 / (1 + _gap) + 1e-14, 1 - Routing.Rounding / 2);

    public void Offer(IReadOnlyList<int[]> paths) => ReportIf(Offer(paths, new Routing(_problem, paths).Objective));

    public void Raise(double bound) => ReportIf(Tighten(bound));

    private void ReportIf(bool gained)
    {
        if (gained)
            _control.Report(Progress("proving"));
    }
}
