using Mesh.Model;

namespace Mesh.Bench;

/// <summary>
/// Ipopt's runs towards a utility. It is stopped there, and so spared the proof that it has converged.
/// </summary>
/// <param name="Best">Its best valid answer, if it had one.</param>
/// <param name="CutOff">Whether it was stopped short of the utility.</param>
internal sealed record IpoptRuns(List<Timeline> Runs, Solution? Best, int Iterations, bool CutOff)
{
    /// <summary>A peer that loses this quickly may go on, so that its ratio is known and not just bounded.</summary>
    public const int LeastSeconds = 10;

    private const int MaxRuns = 3;

    /// <param name="fit">Makes a valid answer of an iterate, if it can.</param>
    /// <param name="lostAfter">The milliseconds after which it has lost by the ratio asked for.</param>
    public static IpoptRuns To(
        double utility, NonlinearProgram program, Dictionary<string, object> options, Func<double[], Solution?> fit,
        double lostAfter)
    {
        var (runs, limit) = (new List<Timeline>(), Math.Max(lostAfter, 1000 * LeastSeconds));
        var (best, iterations, cutOff) = (default(Solution), 0, false);
        while (runs.Count < MaxRuns && !cutOff)
        {
            iterations = -1;
            var run = new Timeline();
            Ipopt.Solve(program, options, iterate =>
            {
                iterations++;
                run.Note(() => Judge(iterate));
                cutOff = run.Best < utility && run.Milliseconds > limit;
                return run.Best < utility && !cutOff;
            });
            runs.Add(run);
        }

        return new(runs, best, iterations, cutOff && runs.TrueForAll(run => run.Best < utility));

        double Judge(double[] iterate)
        {
            if (fit(iterate) is not { } answer || !double.IsFinite(answer.Objective))
                return double.NegativeInfinity;
            best = best is null || answer.Objective > best.Objective ? answer : best;
            return answer.Objective;
        }
    }

    /// <summary>Its time to a utility, beside ours.</summary>
    public string Against(double ourMilliseconds, double utility)
    {
        var taken = Timeline.MedianTo(utility, Runs);
        var reached = Best is null ? "no valid answer" : $"{Best.Objective:G9}";
        return Best?.Objective >= utility
            ? $"Ipopt {reached} in {taken:N1} ms and {Iterations} iterations: {taken / ourMilliseconds:N1}×"
            : $"Ipopt {(CutOff ? "cut off" : "ended short")} at {reached} after {taken:N0} ms and {Iterations} " +
                $"iterations: over {Math.Floor(taken / ourMilliseconds):N0}×";
    }
}
