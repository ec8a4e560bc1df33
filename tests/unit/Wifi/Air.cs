using Mesh.Model;
using Mesh.Simulation;
using Mesh.SolverDual.Wifi;
using Mesh.V1;

namespace Mesh.UnitTests.Wifi;

/// <summary>Networks of 802.11a radios at 24 Mbit/s, which hear each other up to 60 m.</summary>
internal static class Air
{
    public const double Capacity = 17.2;

    public static Scenario Placed(string links, string flows, params double[] xs)
    {
        var scenario = Sketch.Of(links, flows, Capacity);
        scenario.Radio = new()
        {
            PhyRateMbps = 24,
            TxPowerWatts = 0.1,
            NoiseWatts = 4e-13,
            ReferenceLossDb = 46.68,
            PathLossExponent = 3,
            CarrierSenseDbm = -82,
            SinrThreshold = 10,
        };
        foreach (var (node, x) in scenario.Nodes.OrderBy(node => node.Id, StringComparer.Ordinal).Zip(xs))
            node.Position = new() { X = x };
        return scenario;
    }

    /// <summary>Every link sends as fast as it can.</summary>
    public static WifiTally Saturate(Scenario scenario, WifiRun run)
    {
        var (network, channels) = (Network.From(scenario), new int[scenario.Links.Count]);
        var routes = WifiSimulation.Unshaped(network, channels, [.. channels.Select((_, link) => new[] { link })]);
        return WifiSimulation.Play(network, Hearing.Of(network), channels, routes, run, () => false);
    }

    public static double Total(this WifiTally tally) => tally.Routes.Sum(route => route.DeliveredMbps);

    /// <param name="seconds">The work to do; no clock cuts it short.</param>
    public static Plan Plan(Scenario scenario, double seconds = 1, double utilization = 1) => Solved.By(
        new WifiMethod(new StoppedClock()), scenario,
        new() { TimeLimitSeconds = seconds, MaxUtilization = utilization });

    public static WifiSimulationResult Replay(Scenario scenario, Plan plan, bool unshaped = false) =>
        new WifiReplay(new() { Scenario = scenario, Plan = plan, Seed = 99, Seconds = 60, Unshaped = unshaped }, new())
            .Run(SolveControl.Unlimited);

    internal sealed class StoppedClock : TimeProvider
    {
        public override long GetTimestamp() => 0;
    }
}
