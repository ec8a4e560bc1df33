using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>
/// A lower bound on busy time in the manner of Gilmore and Lawler. Busy time is the sum, over each link of each path,
/// of the link's airtime times the weight of the path links that contend with it. Counting only the encounters that no
/// choice of paths can avoid gives each flow a price for each link, and its cheapest path is then its least share.
/// </summary>
internal sealed class GilmoreLawlerBound
{
    private const int MaxLinks = 30_000;
    private const double MaxFlowLinks = 5e6;

    private readonly List<(byte[] Passing, byte[] Using)> _encounters = [];
    private readonly List<Corridor> _corridors = [];
    private readonly List<double> _shares = [];
    private readonly double[] _crowd;

    private GilmoreLawlerBound(RoutingProblem problem) => (Problem, _crowd) = (problem, new double[problem.LinkCount]);

    public RoutingProblem Problem { get; }

    public IReadOnlyList<Corridor> Corridors => _corridors;

    public double Bound { get; private set; }

    /// <returns>Null if the network is too large, or time ran out.</returns>
    public static GilmoreLawlerBound? Of(RoutingProblem problem, SolveControl control)
    {
        if (problem.LinkCount > MaxLinks || (double)problem.LinkCount * problem.Flows.Length > MaxFlowLinks)
            return null;

        var (lower, encounters) = (new GilmoreLawlerBound(problem), new Encounters(problem));
        foreach (var flow in problem.Flows)
        {
            if (control.ShouldStop())
                return null;
            lower.Add(new(problem, flow), encounters);
        }

        foreach (var (flow, corridor) in lower.Corridors.Index())
        {
            if (control.ShouldStop())
                return null;
            lower._shares.Add(corridor.Cheapest(link => lower.Price(flow, link)));
        }

        lower.Bound = lower._shares.Sum();
        return lower;
    }

    /// <summary>The least that a flow's path can cost at these prices.</summary>
    public double Share(int flow) => _shares[flow];

    /// <summary>At least how many links of <paramref name="other"/> contend with a link that a flow uses.</summary>
    public int Met(int flow, int link, int other) =>
        flow == other ? _encounters[flow].Using[link] : _encounters[other].Passing[link];

    /// <summary>For each link, at least how many of a flow's links contend with it.</summary>
    public byte[] Passing(int flow) => _encounters[flow].Passing;

    public double Airtime(int flow, int link) => _corridors[flow].Flow.Rate * Problem.Airtime[link];

    public double Weight(int flow) => _corridors[flow].Flow.Weight;

    public double Price(int flow, int link) => Airtime(flow, link)
        * (_crowd[link] + Weight(flow) * (_encounters[flow].Using[link] - _encounters[flow].Passing[link]));

    private void Add(Corridor corridor, Encounters encounters)
    {
        _corridors.Add(corridor);
        _encounters.Add(encounters.Of(corridor));
        var passing = _encounters[^1].Passing;
        for (var link = 0; link < passing.Length; link++)
            _crowd[link] += corridor.Flow.Weight * passing[link];
    }
}
