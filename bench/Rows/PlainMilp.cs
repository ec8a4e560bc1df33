using System.Diagnostics;
using Google.OrTools.Sat;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.SolverMilp;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How much longer than <c>descent</c> a general solver takes to find equally good routes.</summary>
internal sealed class PlainMilp : IRow
{
    private const double MaxRatio = 1_000;
    private const double MaxSeconds = 30;
    private const int Runs = 5;

    public string Name => "plain-milp";

    public string Method =>
        $"the time of descent (median of {Runs}) to its first local optimum and to its end, and that of CP-SAT (one " +
        "worker, plain model, no start, building not counted) to the same busy time; both called directly; CP-SAT is " +
        $"cut off after {MaxRatio:N0} times as long or {MaxSeconds} s";

    public GeneratorOptions Input => new() { Nodes = 200, Flows = 10 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var network = Network.From(scenario);
        var reach = new Reach(network, ReachSets.Of(network, new()).Sets);
        var problem = new RoutingProblem(network, reach, SolveControl.Unlimited);
        if (problem.Flows.Length == 0)
        {
            yield return "no flow to route";
            yield break;
        }

        var marks = Descend(network, reach);
        var limit = Math.Min(MaxSeconds, MaxRatio * marks[^1].Seconds);
        var (model, unit) = PlainModel.Of(problem);
        using var watcher = new Watcher(unit, marks[^1].Objective);
        using var solver = new CpSolver
        {
            StringParameters = $"num_workers:1 catch_sigint_signal:false max_time_in_seconds:{limit}",
        };
        var status = await Task.Run(() => solver.Solve(model, watcher));
        if (status is CpSolverStatus.ModelInvalid or CpSolverStatus.Infeasible)
            throw new InvalidOperationException($"CP-SAT calls the plain model {status}.");
        foreach (var (name, objective, seconds) in marks)
        {
            var matched = watcher.Answers.FindIndex(answer => Matches(answer.Objective, objective));
            var taken = matched >= 0 ? watcher.Answers[matched].Seconds : solver.WallTime();
            var reached = watcher.Answers is [.., var last] ? $"{last.Objective:0.##}" : "no answer";
            yield return $"{name} {objective:0.##}: descent {1000 * seconds:0.0} ms, CP-SAT " + (matched >= 0
                ? $"{taken:0.00} s, {taken / seconds:N0} times as long"
                : $"cut off at {reached} after {taken:0.0} s, over {Math.Floor(taken / seconds):N0} times as long");
        }
    }

    private static bool Matches(double objective, double goal) => objective <= goal * (1 + 1e-6);

    private static (string Name, double Objective, double Seconds)[] Descend(Network network, Reach reach)
    {
        Sample toFirst = new(), toEnd = new();
        var (first, final) = (0.0, 0.0);
        for (var run = 0; run < Runs; run++)
        {
            var clock = Stopwatch.StartNew();
            var problem = new RoutingProblem(network, reach, SolveControl.Unlimited);
            var outcome = DescentMethod.Search(problem, problem.LeastAirtime, 0, new(Note, default, default));
            toEnd.Add(clock.Elapsed.TotalSeconds);
            (first, final) = (outcome.Statistics["firstLocalOptimum"], new Routing(problem, outcome.Paths).Objective);

            void Note(SolveProgress progress)
            {
                if (progress.Phase == "local optimum")
                    toFirst.Add(clock.Elapsed.TotalSeconds);
            }
        }

        return [("first local optimum", first, toFirst.Median), ("final answer", final, toEnd.Median)];
    }

    private sealed class Watcher(double unit, double goal) : CpSolverSolutionCallback
    {
        public List<(double Objective, double Seconds)> Answers { get; } = [];

        public override void OnSolutionCallback()
        {
            Answers.Add((ObjectiveValue() * unit, WallTime()));
            if (Matches(Answers[^1].Objective, goal))
                StopSearch();
        }
    }
}
