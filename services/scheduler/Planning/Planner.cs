using System.Runtime.ExceptionServices;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Routes, rates and a collision-free schedule, with a proven bound: the static optimum of joint scheduling, routing
/// and flow control on several channels and radios. The network is split into parts, and each runs a
/// <see cref="PartSearch"/>. Parts advance in step, so that the answer does not depend on which thread is faster.
/// </summary>
internal sealed class Planner : IMethod
{
    public Problem Problem => Problem.Plan;

    public string Name => "clique-layout";

    public Solution Solve(Network network, Reach reach, SolveSettings settings, SolveControl control)
    {
        var parts = Partition.Split(network, reach);
        var minimums = InParallel(parts, part =>
            part.Claims.Any(claim => claim.Floor > 0) ? new MinimumRates(part, settings, control) : null);
        if (Refute([.. minimums.OfType<MinimumRates>()], control) is { } shortfall)
            return Solution.Infeasible(network, shortfall);

        var searches = InParallel([.. parts.Zip(minimums)], entry => new PartSearch(
            entry.First, Goal.For(network, entry.First.Claims), entry.Second?.Standing.Best, settings, control));
        var whole = new WholePlan(network, parts, [.. searches.Select(search => search.Standing)]);
        control.Report(whole.Progress("start"));
        Advance(searches, control, phase =>
        {
            var progress = whole.Progress(phase);
            control.Report(progress);
            return search => !search.IsRetimed || search.Standing.Gap > settings.Gap && !(progress.Gap <= settings.Gap);
        });
        return whole.Solution();
    }

    private static Shortfall? Refute(MinimumRates[] minimums, SolveControl control)
    {
        var bySearch = minimums.ToDictionary(minimum => minimum.Search);
        if (minimums.Any(minimum => !minimum.AreMet))
        {
            Advance([.. minimums.Where(minimum => !minimum.AreMet).Select(minimum => minimum.Search)], control, _ =>
            {
                control.Report(new("minimum rates"));

                // Going on to a plan once they are refuted sharpens the prices that say who is at fault.
                return search => !bySearch[search].AreMet && !(bySearch[search].AreRefuted && search.IsRetimed);
            });
        }

        var shortfalls = minimums.Where(minimum => minimum.AreRefuted).Select(minimum => minimum.Shortfall()).ToList();
        if (shortfalls.Count > 0)
        {
            return new(
                [.. shortfalls.SelectMany(shortfall => shortfall.Flows).Order()],
                [.. shortfalls.SelectMany(shortfall => shortfall.Links).Order()],
                shortfalls.Min(shortfall => shortfall.AttainableShare));
        }

        if (minimums.FirstOrDefault(minimum => !minimum.AreMet) is { Standing: var open })
        {
            throw new UndecidedException(
                $"The minimum rates are neither met nor refuted: the best plan found gives {open.Best.Value:P2} " +
                $"of them, and none can give more than {open.Bound:P2}. Allow more time, or lower them.");
        }

        return null;
    }

    /// <summary>Runs a round of every search, then of those that are still wanted, and so on.</summary>
    /// <param name="review">
    /// Hears the phase of the largest part after each round, and says which searches go on.
    /// </param>
    private static void Advance(
        PartSearch[] searches, SolveControl control, Func<string, Func<PartSearch, bool>> review)
    {
        var running = Array.ConvertAll(searches, search => (Search: search, Rounds: search.Rounds().GetEnumerator()));
        while (running.Length > 0 && !control.ShouldStop())
        {
            var phases = InParallel(running, entry =>
                !control.ShouldStop() && entry.Rounds.MoveNext() ? entry.Rounds.Current : null);
            var wanted = review(Array.Find(phases, phase => phase is not null) ?? "finish");
            running = [.. running.Where((entry, index) => phases[index] is not null && wanted(entry.Search))];
        }
    }

    private static TResult[] InParallel<T, TResult>(T[] items, Func<T, TResult> work)
    {
        var results = new TResult[items.Length];
        try
        {
            Parallel.For(0, items.Length, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
                results[i] = work(items[i]));
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        return results;
    }
}
