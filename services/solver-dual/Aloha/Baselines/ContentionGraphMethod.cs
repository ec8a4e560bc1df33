using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// Chooses routes and rates as if each clique of conflicting links shared one unit of airtime without collisions, and
/// tries each link with the probability of its airtime. The answer is what Aloha delivers for that. Cliques and paths
/// are brought in as they are needed.
/// </summary>
internal sealed class ContentionGraphMethod : CentralMethod
{
    private const int MaxRounds = 100;
    private const double Tolerance = 1e-4;

    /// <summary>A blocker that sent all the time would leave another flow with nothing.</summary>
    private const double MaxSending = 0.99;

    public override string Name => "contention-graph";

    protected override Solution Solve(
        AlohaProblem problem, PathFlow[][] fewestHops, int seed, SolveControl control, WarmStart? warmStart)
    {
        var conflicts = new ConflictGraph(problem.Network, problem.Reach);
        var (paths, cliques, rounds) = (FairAccess.On(problem, fewestHops).Paths, new List<int[]>(), 0);
        var (offered, grown) = (paths, true);
        while (rounds < MaxRounds && (AddCliques(problem, conflicts, offered, cliques, control) || grown)
            && Share(problem, offered, cliques, control) is var (shared, costs))
        {
            paths = shared;
            if (CheapestRoutes.Under(problem, costs, control) is not { } cheapest)
                break;
            offered = [.. paths.Select((own, flow) =>
                cheapest.CostOf(flow) < (1 - Tolerance) * own.Min(path => path.Links.Sum(link => costs[link]))
                    ? [.. own, new(cheapest.Of(flow), Tolerance * own.Sum(path => path.Rate))]
                    : own)];
            grown = offered.Sum(own => own.Length) > paths.Sum(own => own.Length);
            control.Report(new($"round {++rounds}"));
        }

        paths = [.. paths.Select(own => own.Where(path => path.Rate > Tolerance * own.Max(p => p.Rate)).ToArray())];
        return new Delivery(problem, Access(problem, paths), paths).ToSolution(control) with
        {
            Statistics = new Dictionary<string, double>
            {
                ["rounds"] = rounds,
                ["cliques"] = cliques.Count,
                ["promisedMbps"] = paths.Sum(own => own.Sum(path => path.Rate)),
            },
        };
    }

    private static double[] Airtimes(AlohaProblem problem, PathFlow[][] paths) => [.. problem.Network.Links
        .Zip(PathFlow.Loads(paths, problem.Network.Links.Length), (link, load) => load > 0 ? load / link.Capacity : 0)];

    private static double[] Access(AlohaProblem problem, PathFlow[][] paths)
    {
        var links = problem.Network.Links;
        double[] access = [.. Airtimes(problem, paths).Select((airtime, link) => links[link].Wired ? 0 : airtime)];
        var sending = problem.Sending(access);
        var tooBusy = problem.Blockers.Among(node => sending[node] > MaxSending);
        var blocking = Enumerable.Range(0, access.Length).Where(link => access[link] > 0)
            .SelectMany(link => tooBusy[link].ToArray()).ToHashSet();
        return [.. links.Select((link, index) => blocking.Contains(link.Source)
            ? access[index] * (MaxSending / sending[link.Source])
            : access[index])];
    }

    /// <summary>
    /// Grows a maximal clique from each loaded link, busiest neighbours first. It is kept if it is overspent, or if the
    /// link is in none yet. A wire is a clique by itself.
    /// </summary>
    private static bool AddCliques(
        AlohaProblem problem, ConflictGraph conflicts, PathFlow[][] paths, List<int[]> cliques, SolveControl control)
    {
        var (airtimes, known) = (Airtimes(problem, paths), cliques.Count);
        var completion = new CliqueCompletion(conflicts, control);
        var covered = cliques.SelectMany(clique => clique).ToHashSet();
        for (var link = 0; link < airtimes.Length && !control.ShouldStop(); link++)
        {
            if (airtimes[link] == 0)
                continue;
            List<int> neighbours = [];
            foreach (var neighbour in conflicts.Neighbours(link))
                neighbours.Add(neighbour);
            var members = completion.Around([link, .. neighbours.OrderByDescending(neighbour => airtimes[neighbour])]);
            if ((!covered.Contains(link) || members.Sum(member => airtimes[member]) > 1 + 10 * Tolerance)
                && !cliques.Exists(other => other.SequenceEqual(members)))
            {
                cliques.Add(members);
                covered.UnionWith(members);
            }
        }

        return cliques.Count > known;
    }

    /// <summary>The best rates within the cliques, and what a Mbit/s then costs on each link.</summary>
    private static (PathFlow[][] Paths, double[] Costs)? Share(
        AlohaProblem problem, PathFlow[][] paths, List<int[]> cliques, SolveControl control)
    {
        var (program, links) = (new ConcaveProgram(), problem.Network.Links);
        var rowsOfLink = IndexLists.From(cliques).Transpose(links.Length);
        cliques.ForEach(_ => program.AddRow(1, 0.1));
        var rates =
            problem.Objective.AddTo(program, [.. paths.Select(own => own.Sum(path => path.Rate))], Tolerance, 0.1);
        int[][] variables =
            [.. paths.TakeWhile(_ => !control.ShouldStop()).Select((own, flow) => AddPaths(own, rates[flow]))];
        if (control.ShouldStop()
            || program.Solve(new(1e-7, 1e-7), control.ShouldStop) is not { WasInterrupted: false } solved
            || !variables.All(own => own.All(variable => solved.Values[variable] > 0)))
        {
            return null;
        }

        return (
            [.. paths.Select((own, flow) =>
                own.Select((path, index) => path with { Rate = solved.Values[variables[flow][index]] }).ToArray())],
            [.. links.Select((link, index) =>
                rowsOfLink[index].ToArray().Sum(row => solved.Prices[row]) / link.Capacity)]);

        int[] AddPaths(PathFlow[] own, int rate)
        {
            var carried = program.AddRow(0, 0.1 * program.Guess(rate));
            program.Add(carried, rate, 1);
            return Array.ConvertAll(own, path =>
            {
                var variable = program.AddVariable(Math.Max(path.Rate, 0.05 * program.Guess(rate)));
                program.Add(carried, variable, -1);
                var uses =
                    path.Links.SelectMany(link => rowsOfLink[link].ToArray().Select(row => (Row: row, Link: link)));
                foreach (var row in uses.GroupBy(use => use.Row))
                    program.Add(row.Key, variable, row.Sum(use => 1 / links[use.Link].Capacity));
                return variable;
            });
        }
    }
}
