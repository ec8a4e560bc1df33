using Google.OrTools.Sat;
using Mesh.SolverMilp;

namespace Mesh.Bench;

/// <summary>The routing paper's (1) to (5) as they stand: every flow may use every link open to it.</summary>
internal static class PlainModel
{
    /// <returns>The model, and the busy time of one unit of its objective. Airtimes are rounded down.</returns>
    public static (CpModel Model, double Unit) Of(RoutingProblem problem)
    {
        var model = new CpModel();
        int[] links = [.. Enumerable.Range(0, problem.LinkCount)];
        double[][] airtimes =
            [.. problem.Flows.Select(flow => links.Select(link => flow.Rate * problem.Airtime[link]).ToArray())];
        var all = airtimes.SelectMany(times => times).ToArray();
        var costs = new IntegerCosts(all, 1e3 * all.Max());
        var most = all.Sum(costs.Units);
        BoolVar[][] uses = [.. problem.Flows.Select((_, flow) => AddPath(model, problem, flow))];
        IntVar[] loads = [.. links.Select(link => Define(LinearExpr.WeightedSum(
            uses.Select(used => used[link]), airtimes.Select(times => costs.Units(times[link])))))];

        var objective = new FloatObjectiveProto();
        foreach (var link in links)
        {
            var around = LinearExpr.NewBuilder();
            foreach (var other in problem.Sharing.With(link))
                around.Add(loads[other]);
            var busy = Define(around);
            foreach (var (flow, used) in problem.Flows.Zip(uses))
            {
                var commitment = model.NewIntVar(0, most, "");
                model.Add(commitment == busy).OnlyEnforceIf(used[link]);
                model.Add(commitment == 0).OnlyEnforceIf(used[link].Not());
                objective.Vars.Add(commitment.Index);
                objective.Coeffs.Add(flow.Weight);
            }
        }

        model.Model.FloatingPointObjective = objective;
        return (model, costs.BusyTime(1));

        IntVar Define(LinearExpr value)
        {
            var variable = model.NewIntVar(0, most, "");
            model.Add(variable == value);
            return variable;
        }
    }

    private static BoolVar[] AddPath(CpModel model, RoutingProblem problem, int flow)
    {
        var corridor = new Corridor(problem, problem.Flows[flow]);
        BoolVar[] uses = [.. Enumerable.Range(0, problem.LinkCount).Select(_ => model.NewBoolVar(""))];
        model.AddBoolAnd(uses.Where((_, link) => !corridor.Holds(link)).Select(used => used.Not()));
        var graph = problem.Graph;
        model.AddExactlyOne(corridor.Starts.SelectMany(node => Of(graph.Outgoing[node])));
        foreach (var node in Enumerable.Range(0, problem.NodeCount).Except(corridor.Starts).Except(corridor.Ends))
            model.Add(LinearExpr.Sum(Of(graph.Incoming[node])) == LinearExpr.Sum(Of(graph.Outgoing[node])));
        return uses;

        BoolVar[] Of(ReadOnlySpan<int> links) => Array.ConvertAll(links.ToArray(), link => uses[link]);
    }
}
