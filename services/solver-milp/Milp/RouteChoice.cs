using Google.OrTools.Sat;

namespace Mesh.SolverMilp;

/// <summary>One flow's variables in the model: which links it uses, held together so that they form a path.</summary>
internal sealed class RouteChoice
{
    private readonly RoutingProblem _problem;
    private readonly Corridor _corridor;
    private readonly List<(PricedPath Path, BoolVar Taken)> _listed = [];

    private RouteChoice(CpModel model, RoutingProblem problem, Corridor corridor, IEnumerable<int> links, int[] start)
    {
        (_problem, _corridor) = (problem, corridor);
        foreach (var link in links.Union(start))
            model.AddHint(Uses[link] = model.NewBoolVar(""), start.Contains(link));
    }

    public SortedDictionary<int, BoolVar> Uses { get; } = [];

    /// <summary>The paths to choose from; none if the flow is free to combine its links.</summary>
    public IReadOnlyList<(PricedPath Path, BoolVar Taken)> Listed => _listed;

    /// <param name="paths">They include <paramref name="start"/>.</param>
    public static RouteChoice AmongPaths(
        CpModel model, RoutingProblem problem, Corridor corridor, IReadOnlyList<PricedPath> paths, int[] start)
    {
        var choice = new RouteChoice(model, problem, corridor, paths.SelectMany(path => path.Links), start);
        var first = paths.First(path => path.Links.SequenceEqual(start));
        foreach (var path in paths)
        {
            choice._listed.Add((path, model.NewBoolVar("")));
            model.AddHint(choice._listed[^1].Taken, path == first);
        }

        model.AddExactlyOne(choice._listed.Select(entry => entry.Taken));
        var users = choice._listed.SelectMany(entry => entry.Path.Links, (entry, link) => (link, entry.Taken));
        foreach (var through in users.GroupBy(user => user.link, user => user.Taken))
            model.Add(LinearExpr.Sum(through) == choice.Uses[through.Key]);
        return choice;
    }

    /// <summary>One unit leaves the starts, and is conserved up to an end, entering no node twice.</summary>
    public static RouteChoice AmongLinks(
        CpModel model, RoutingProblem problem, Corridor corridor, IEnumerable<int> links, int[] start)
    {
        var choice = new RouteChoice(model, problem, corridor, links, start);
        var leaving = choice.Uses.ToLookup(use => problem.Source[use.Key], use => use.Value);
        var entering = choice.Uses.ToLookup(use => problem.Target[use.Key], use => use.Value);
        model.AddExactlyOne(corridor.Starts.SelectMany(node => leaving[node]));
        var nodes = leaving.Concat(entering).Select(group => group.Key);
        foreach (var node in nodes.Except(corridor.Starts).Except(corridor.Ends))
        {
            model.Add(LinearExpr.Sum(entering[node]) == LinearExpr.Sum(leaving[node]));
            model.AddAtMostOne(entering[node]);
        }

        return choice;
    }

    /// <summary>The path in a solution, without any loop that the solver left lying beside it.</summary>
    public int[] Read(Func<BoolVar, bool> isTrue)
    {
        if (_listed.Count > 0)
            return _listed.First(entry => isTrue(entry.Taken)).Path.Links;

        var leaving = Uses.Where(use => isTrue(use.Value))
            .ToDictionary(use => _problem.Source[use.Key], use => use.Key);
        List<int> path = [leaving[_corridor.Starts.First(leaving.ContainsKey)]];
        while (leaving.TryGetValue(_problem.Target[path[^1]], out var link))
            path.Add(link);
        return [.. path];
    }
}
