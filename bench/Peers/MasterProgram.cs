using Google.OrTools.LinearSolver;
using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>
/// The linear program of <see cref="ColumnGeneration"/>, on GLOP: rates over the paths and independent sets found so
/// far, with each utility held under its tangents. A link's row counts airtime, and each island has its own frame.
/// </summary>
internal sealed class MasterProgram : IDisposable
{
    private readonly Solver _solver = Solver.CreateSolver("GLOP");
    private readonly Network _network;
    private readonly (NetworkFlow Flow, Variable Rate, Variable Utility, Constraint Row)[] _flows;
    private readonly Constraint[] _links;
    private readonly Dictionary<int, Constraint> _frames;
    private readonly List<(NetworkFlow Flow, int[] Links, Variable Rate)> _paths = [];
    private readonly List<(int Island, int[] Links, Variable Share)> _sets = [];

    public MasterProgram(Network network, NetworkFlow[] flows, IEnumerable<int> islands)
    {
        _network = network;
        _links = [.. network.Links.Select(link => AtMost(link.Wired ? 1 : 0))];
        _frames = islands.Distinct().ToDictionary(island => island, _ => AtMost(1));
        _flows = Array.ConvertAll(flows, flow => (flow, From(0), From(double.NegativeInfinity), AtMost(0)));
        foreach (var (flow, rate, utility, row) in _flows)
        {
            row.SetCoefficient(rate, 1);
            _solver.Objective().SetCoefficient(utility, flow.Weight);
        }

        _solver.Objective().SetMaximization();
    }

    public void AddTangent(int flow, double at)
    {
        var alpha = _flows[flow].Flow.Alpha;
        var slope = Math.Pow(at, -alpha);
        var row = AtMost(AlphaFairness.Utility(at, alpha) - slope * at);
        row.SetCoefficient(_flows[flow].Utility, 1);
        row.SetCoefficient(_flows[flow].Rate, -slope);
    }

    public void AddPath(int flow, int[] links)
    {
        _paths.Add((_flows[flow].Flow, links, From(0)));
        _flows[flow].Row.SetCoefficient(_paths[^1].Rate, -1);
        foreach (var link in links)
            _links[link].SetCoefficient(_paths[^1].Rate, 1 / _network.Links[link].Capacity);
    }

    public void AddSet(int island, int[] links)
    {
        _sets.Add((island, links, From(0)));
        _frames[island].SetCoefficient(_sets[^1].Share, 1);
        foreach (var link in links)
            _links[link].SetCoefficient(_sets[^1].Share, -1);
    }

    /// <summary>Goes on from the last basis, which GLOP can only do without its presolve and its scaling.</summary>
    /// <param name="afterTangents">New rows suit the dual simplex method, and new columns the primal.</param>
    /// <returns>Null if it reached no optimum.</returns>
    public Optimum? Solve(bool afterTangents, double seconds)
    {
        _solver.SetSolverSpecificParametersAsString(
            "use_preprocessing:false use_scaling:false change_status_to_imprecise:false " +
            $"use_dual_simplex:{(afterTangents ? "true" : "false")}");
        _solver.SetTimeLimit((long)Math.Max(1, 1000 * seconds + 1));
        return _solver.Solve() != Solver.ResultStatus.OPTIMAL ? null : new(
            Array.ConvertAll(_flows, flow => Math.Max(0, flow.Rate.SolutionValue())),
            Array.ConvertAll(_flows, flow => flow.Utility.SolutionValue()),
            Array.ConvertAll(_flows, flow => flow.Row.DualValue()),
            Array.ConvertAll(_links, row => Math.Max(0, row.DualValue())),
            _frames.ToDictionary(frame => frame.Key, frame => frame.Value.DualValue()));
    }

    /// <summary>The last optimum's paths and windows, slowed by whatever GLOP's tolerances let through.</summary>
    public Plan ToPlan()
    {
        var links = _network.Links.Select(link => new LinkPlan { Id = link.Id }).ToArray();
        foreach (var sets in _sets.Where(set => set.Share.SolutionValue() > 1e-9).GroupBy(set => set.Island))
        {
            var (start, frame) = (0.0, Math.Max(1, sets.Sum(set => set.Share.SolutionValue())));
            foreach (var set in sets)
            {
                var end = Math.Min(1, start + set.Share.SolutionValue() / frame);
                foreach (var link in set.Links)
                    links[link].Windows.Add(new Window { Start = start, End = end, Channel = 1 });
                start = end;
            }
        }

        var used = _paths.FindAll(path => path.Rate.SolutionValue() > 1e-9);
        var loads = new double[links.Length];
        used.ForEach(path => Array.ForEach(path.Links, link => loads[link] += path.Rate.SolutionValue()));
        var flows = _network.Flows.ToDictionary(flow => flow.Id, flow => flow.Routable
            ? new FlowPlan { Id = flow.Id }
            : new FlowPlan { Id = flow.Id, Reason = "no route" });
        foreach (var (flow, path, variable) in used)
        {
            var rate = variable.SolutionValue() * Math.Min(1, path.Min(link => Supply(link) / loads[link]));
            flows[flow.Id].Paths.Add(new FlowPath { Links = { path.Select(link => links[link].Id) }, RateMbps = rate });
            flows[flow.Id].RateMbps += rate;
            Array.ForEach(path, link => links[link].LoadMbps += rate);
        }

        return new()
        {
            Status = PlanStatus.Feasible,
            Flows = { flows.Values },
            Links = { links },
            Objective = _flows.Sum(
                one => one.Flow.Weight * AlphaFairness.Utility(flows[one.Flow.Id].RateMbps, one.Flow.Alpha)),
        };

        double Supply(int link) => _network.Links[link].Capacity *
            (_network.Links[link].Wired ? 1 : links[link].Windows.Sum(window => window.End - window.Start));
    }

    public void Dispose() => _solver.Dispose();

    private Constraint AtMost(double limit) => _solver.MakeConstraint(double.NegativeInfinity, limit);

    private Variable From(double least) => _solver.MakeNumVar(least, double.PositiveInfinity, "");

    /// <param name="Utilities">What the tangents credit each rate with.</param>
    /// <param name="LinkPrices">Of a whole frame of each link's airtime.</param>
    public sealed record Optimum(
        double[] Rates, double[] Utilities, double[] FlowPrices, double[] LinkPrices,
        Dictionary<int, double> FramePrices);
}
