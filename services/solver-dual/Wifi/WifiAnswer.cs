using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Wifi;

/// <summary>The present plans of the parts, as one for the whole network.</summary>
internal sealed class WifiAnswer(Network network, PartPlanner[] planners)
{
    private const int MaxHiddenSenders = 10;

    /// <summary>A hidden sender that costs less than this is not worth naming.</summary>
    private const double LeastElasticity = 1e-3;

    private readonly Objective _objective = Optimization.Objective.For(network, [.. planners
        .SelectMany(planner => planner.Part.Network.Flows).Select(flow => FlowUtility.Of(flow, flow.MaxRate))]);

    /// <summary>Null while some minimum rates are not met.</summary>
    public double? Objective => planners.All(planner => planner.HasPlan) ? _objective.Value(Rates) : null;

    private double[] Rates => [.. planners.SelectMany(planner => planner.Plan.Rates)];

    /// <exception cref="UndecidedException">Some minimum rates are not met.</exception>
    public WifiSolution ToSolution(IEnumerable<string> assumptions, bool wasLate)
    {
        var value = Objective ?? throw Undecided(wasLate);
        (_objective as AlphaFairness)?.RequireInRange(Rates);
        var solution = new WifiSolution(
            Solution.NoPaths(network), value, new int[network.Links.Length], new double?[network.Flows.Length],
            new double?[network.Flows.Length], HiddenSenders(value))
        {
            Warnings = [.. assumptions, .. planners.SelectMany(planner => planner.Part.Warnings), .. Warnings(wasLate)],
            Statistics = new Dictionary<string, double>
            {
                ["parts"] = planners.Length,
                ["moves"] = planners.Sum(planner => planner.Moves),
                ["trialSeconds"] = planners.Select(planner => planner.Trial?.Tally.Seconds ?? 0).DefaultIfEmpty().Min(),
            },
        };
        foreach (var planner in planners)
        {
            var (within, design) = (planner.Part.Within, planner.Plan.Design);
            foreach (var link in design.Loaded)
                solution.Channels[within.Links[link].Value] = design.Channels[link];
            foreach (var (flow, index) in within.Flows.Index())
            {
                solution.Paths[index.Value] =
                    [new(Array.ConvertAll(design.Routes[flow], link => within.Links[link]), planner.Plan.Rates[flow])];
                solution.Predicted[index.Value] = planner.Trial?.Predicted[flow];
                solution.Unplanned[index.Value] = planner.Unplanned?[flow];
            }
        }

        return solution;
    }

    private UndecidedException Undecided(bool wasLate)
    {
        var asking = FlowsOf(planner => !planner.HasPlan).Where(flow => flow.MinRate > 0).Select(flow => flow.Id);
        return new(
            "No routes and channels were found on which 802.11 delivers the minimum rates of " +
            $"{Wording.Some("flow", [.. asking])}. Lower them, or add capacity, channels or radios. " +
            "Solving plan shows whether even a schedule could meet them.",
            wasLate);
    }

    private IEnumerable<NetworkFlow> FlowsOf(Func<PartPlanner, bool> isMeant) =>
        planners.Where(isMeant).SelectMany(planner => planner.Part.Network.Flows);

    /// <summary>Under max-min, only the parts at the lowest level cost anything.</summary>
    private (int, LinkIndex, double)[] HiddenSenders(double value)
    {
        var scale = _objective.Scale(Rates);
        return [.. planners.Where(planner => !network.MaxMin || planner.Plan.Value <= value)
            .SelectMany(planner => planner.Priced.HiddenSenders(), (planner, hidden) => (
                Node: planner.Part.Within.Nodes[hidden.Node], planner.Part.Within.Links[hidden.Victim],
                Elasticity: hidden.Cost / scale))
            .Where(hidden => hidden.Elasticity >= LeastElasticity).OrderByDescending(hidden => hidden.Elasticity)
            .Take(MaxHiddenSenders)];
    }

    private IEnumerable<string> Warnings(bool wasLate)
    {
        if (Ids(planner => planner.Trial is null) is [_, ..] untried)
            yield return $"Time ran out before {Wording.Some("flow", untried)} could be tried in the simulator.";
        else if (wasLate)
            yield return "The clock cut some steps short, so another run may give another plan.";
        if (planners.Any(planner => planner.Unplanned is null))
            yield return "There was no time to see what arrives with no plan, which may be more. Raise the time limit.";
        if (Ids(planner => planner.Trial is { Passed: false }) is [_, ..] lossy)
            yield return $"Too many packets were lost or late around {Wording.Some("flow", lossy)}: see predictedMbps.";

        string[] Ids(Func<PartPlanner, bool> isMeant) => [.. FlowsOf(isMeant).Select(flow => flow.Id)];
    }
}
