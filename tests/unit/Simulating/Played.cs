using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.UnitTests.Simulating;

/// <summary>Runs a simulation as a worker would, without the servers.</summary>
internal static class Played
{
    public static SimulationResult Run(SimulateRequest request, IController? controller = null, Limits? limits = null)
    {
        var experiment = new Experiment(request, limits);
        List<SimulationSample> series = [];
        var result = experiment.Run(
            controller ?? new Replay(), Solved.ReachOf(experiment.Network), series.Add,
            TestContext.Current.CancellationToken);
        result.Series.Add(series);
        result.RunTime = null;
        return result;
    }

    public static SimulateRequest Request(Scenario scenario, IMethod method, int slots) =>
        new() { Scenario = scenario, Controller = "replay", Slots = slots, Plan = Solved.By(method, scenario) };

    /// <summary>A plan by hand, which gives the only flow 1 Mbit/s on one path and no link any time yet.</summary>
    public static SimulateRequest Request(Scenario scenario, Problem problem, int slots, params string[] path)
    {
        var flow = new FlowPlan { Id = scenario.Flows[0].Id, RateMbps = 1 };
        flow.Paths.Add(new FlowPath { Links = { path }, RateMbps = 1 });
        var plan = new Plan { Problem = problem, Flows = { flow } };
        return new() { Scenario = scenario, Controller = "replay", Slots = slots, Plan = plan };
    }

    public static LinkPlan Sending(string link, double start, double end, int channel = 1) =>
        new() { Id = link, Windows = { new Window { Start = start, End = end, Channel = channel } } };
}
