using Google.OrTools.Sat;
using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>
/// The paper's (1) to (5) as an integer program. Its products of two choices are made linear as by Glover: for each
/// link of each flow, one variable counts the path links that contend with it, if it is used. The Gilmore–Lawler
/// bound lifts the relaxation, and rules out the links and paths that no better answer can use. Flows of one weight are
/// counted together, so only the objective has coefficients that may need rounding.
/// </summary>
internal sealed class RoutesModel
{
    private const int LongSum = 8;
    private const long ListingSteps = 200_000_000;

    private readonly GilmoreLawlerBound _lower;
    private readonly int[][] _start;
    private readonly double _ceiling;
    private readonly List<RouteChoice> _choices = [];
    private readonly List<(int Flow, int Link, int[] Peers, IntVar Count, double Cost)> _terms = [];

    private RoutesModel(GilmoreLawlerBound lower, RoutesIncumbent best) =>
        (_lower, _ceiling, _start) =
            (lower, best.Value, [.. lower.Corridors.Zip(best.Best, (corridor, path) => corridor.Trim(path))]);

    public CpModel Model { get; } = new();

    /// <param name="maxListed">A flow with more paths than this to choose from chooses link by link.</param>
    /// <returns>The model, hinted with the incumbent, and the unit of its objective; null if time ran out.</returns>
    public static (RoutesModel Model, IntegerCosts Costs)? Build(
        GilmoreLawlerBound lower, RoutesIncumbent best, int maxListed, SolveControl control)
    {
        var model = new RoutesModel(lower, best);
        var flows = Enumerable.Range(0, lower.Corridors.Count);
        if (!model.AddChoices(maxListed, control)
            || !flows.GroupBy(lower.Weight).All(peers => model.AddCounts([.. peers], control)))
        {
            return null;
        }

        var costs = new IntegerCosts(model._terms.Select(term => term.Cost), best.Value);
        model.Model.Minimize(LinearExpr.WeightedSum(
            model._terms.Select(term => term.Count), model._terms.Select(term => costs.Units(term.Cost))));
        return flows.All(flow => model.AddPathBounds(flow, costs, control)) ? (model, costs) : null;
    }

    public int[][] Read(Func<BoolVar, bool> isTrue) => [.. _choices.Select(choice => choice.Read(isTrue))];

    private bool AddChoices(int maxListed, SolveControl control)
    {
        var problem = _lower.Problem;
        var shortlists = new Shortlists(_lower, new(ListingSteps, control));

        // Each list tells the flow's true least share, which leaves less room for the paths of the others.
        for (var flow = 0; flow < _start.Length; flow++)
            shortlists.Of(flow, _ceiling, maxListed);
        foreach (var (flow, corridor) in _lower.Corridors.Index())
        {
            var paths = shortlists.Of(flow, _ceiling, maxListed);
            if (control.ShouldStop())
                return false;
            var start = _start[flow];
            if (paths is not null && !paths.Exists(path => path.Links.SequenceEqual(start)))
                paths.Add(shortlists.Priced(flow, start));
            _choices.Add(paths is not null
                ? RouteChoice.AmongPaths(Model, problem, corridor, paths, start)
                : RouteChoice.AmongLinks(
                    Model, problem, corridor, Affordable(flow, shortlists.Ceiling(flow, _ceiling)), start));
        }

        return true;
    }

    private IEnumerable<int> Affordable(int flow, double ceiling)
    {
        var corridor = _lower.Corridors[flow];
        var (before, after) = (corridor.FromStarts(Price), corridor.ToEnds(Price));
        return Enumerable.Range(0, _lower.Problem.LinkCount).Where(link => corridor.Holds(link)
            && before[_lower.Problem.Source[link]] + Price(link) + after[_lower.Problem.Target[link]] <= ceiling);

        double Price(int link) => _lower.Price(flow, link);
    }

    /// <param name="peers">All flows of one weight.</param>
    private bool AddCounts(int[] peers, SolveControl control)
    {
        var uses = peers.SelectMany(flow => _choices[flow].Uses).ToLookup(use => use.Key, use => use.Value);
        var started = peers.SelectMany(flow => _start[flow]).ToArray();
        var loads = uses.ToDictionary(
            users => users.Key, users => Define(LinearExpr.Sum(users), users.Count(), started.Count(users.Key.Equals)));
        Dictionary<int, (IntVar Count, int Most, int AtStart)> crowds = [];
        (IntVar? Count, HashSet<int> Around) last = (null, []);
        foreach (var (flow, choice) in _choices.Index())
        {
            foreach (var (link, used) in choice.Uses)
            {
                if (control.ShouldStop())
                    return false;
                if (!crowds.TryGetValue(link, out var crowd))
                    crowds[link] = crowd = Crowd(link);
                var cost = _lower.Airtime(flow, link) * _lower.Weight(peers[0]);
                var count = Model.NewIntVar(0, (long)Math.Min(crowd.Most, _ceiling / cost + 1), "");
                Model.AddHint(count, _start[flow].Contains(link) ? crowd.AtStart : 0);
                Model.Add(count == crowd.Count).OnlyEnforceIf(used);
                Model.Add(count == 0).OnlyEnforceIf(used.Not());
                Model.Add(count >= peers.Sum(peer => _lower.Met(flow, link, peer)) * used);
                _terms.Add((flow, link, peers, count, cost));
            }
        }

        return true;

        (IntVar, int, int) Crowd(int link)
        {
            HashSet<int> around = [];
            foreach (var other in _lower.Problem.Sharing.With(link))
            {
                if (loads.ContainsKey(other))
                    around.Add(other);
            }

            // Neighbouring links have nearly the same crowd, and CP-SAT cannot be stopped while it loads long sums.
            var sum = around.Count > LongSum && last.Count is not null
                && around.Count(last.Around.Contains) * 2 > last.Around.Count
                ? last.Count + Total(around.Except(last.Around)) - Total(last.Around.Except(around))
                : Total(around);
            var (most, atStart) = (around.Sum(other => uses[other].Count()), started.Count(around.Contains));
            last = (Define(sum, most, atStart), around);
            return (last.Count, most, atStart);
        }

        LinearExpr Total(IEnumerable<int> links) => LinearExpr.Sum(links.Order().Select(link => loads[link]));
    }

    /// <summary>A listed path knows its interference with itself, which its links' prices only bound.</summary>
    private bool AddPathBounds(int flow, IntegerCosts costs, SolveControl control)
    {
        var listed = _choices[flow].Listed;
        if (listed.Count > 0)
        {
            var terms = _terms.FindAll(term => term.Flow == flow);
            var byLink = terms.ToLookup(term => term.Link);
            var least = listed.Select(entry => entry.Path.Links).Select(path => path.SelectMany(link => byLink[link])
                .Sum(term => costs.Units(term.Cost) * term.Peers.Sum(peer => peer == flow
                    ? path.Count(other => _lower.Problem.Sharing.Share(term.Link, other))
                    : _lower.Met(flow, term.Link, peer))));
            Model.Add(
                LinearExpr.WeightedSum(terms.Select(term => term.Count), terms.Select(term => costs.Units(term.Cost)))
                >= LinearExpr.WeightedSum(listed.Select(entry => entry.Taken), least));
        }

        return !control.ShouldStop();
    }

    private IntVar Define(LinearExpr value, int most, int atStart)
    {
        var variable = Model.NewIntVar(0, most, "");
        Model.Add(variable == value);
        Model.AddHint(variable, atStart);
        return variable;
    }
}
