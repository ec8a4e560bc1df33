using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Gives each flow one path, by diving: hold the flows that have most nearly decided to their main paths, let the rest
/// and the schedule adapt, and repeat. Out of time, all take their main paths at once.
/// </summary>
internal static class SinglePaths
{
    private const int Dives = 4;

    /// <returns>The plan, and the part with its flows held to the plan's paths.</returns>
    public static (Part Held, Allocation Plan) Of(
        Part part, Standing standing, Allocation plan, SolveSettings settings, SolveControl control)
    {
        var (goal, random) = (standing.Goal, new SeededRandom(settings.Seed));
        for (var dive = 1; ; dive++)
        {
            var (paths, rates) = (plan.Traffic.Paths, plan.Traffic.Rates);
            var main = Array.ConvertAll(paths, own => own.MaxBy(path => path.Rate)!);
            var split = Enumerable.Range(0, paths.Length).Where(flow => paths[flow].Length > 1)
                .OrderBy(flow => main[flow].Rate / rates[flow]).ToList();
            var free = split.Take(dive < Dives && !control.ShouldStop() ? split.Count / 2 : 0).ToHashSet();
            var held =
                part.HeldTo([.. main.Select((path, flow) => free.Contains(flow) ? part.Routes[flow] : [path.Links])]);
            if (split.Count == 0)
                return (held, plan);

            var wanted = new Traffic(held, [.. main.Select((path, flow) =>
                free.Contains(flow) ? paths[flow] : [path with { Rate = rates[flow] }])]);
            var adapted = new Standing(held, goal, standing.Prices, control);
            adapted.Consider(new Allocation(held, goal, wanted, plan.Pieces));
            var improvement =
                new Improvement(held, adapted, new(held, wanted), plan.Pieces, settings.Gap, random, control);
            var precision = new Precision(part, goal, settings.Gap).Of(0);
            for (var rounds = free.Count > 0 ? 1 : 4; rounds > 0 && improvement.Round(precision); rounds--)
            {
                if (improvement.Stalls > 0 || adapted.Gap <= settings.Gap)
                    break;
            }

            plan = adapted.Best;
        }
    }
}
