using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.Scheduler.Controllers;

/// <summary>A flow's marginal utility, <c>Worth / rate^Alpha</c>, and its limits, in packets a slot.</summary>
internal readonly record struct Priority(double Worth, double Alpha, double Least, double Most)
{
    public static Priority[] OfFlows(LiveNetwork live)
    {
        var (network, settings) = (live.Network, live.Settings);
        var outflow = new double[network.Nodes.Length];
        foreach (var link in network.Links)
            outflow[link.Source] += link.Capacity;
        return [.. network.Flows.Select(flow =>
        {
            var most = settings.PacketsPerMbps * Math.Min(flow.MaxRate, flow.Sources.Sum(node => outflow[node]));
            return new Priority(
                settings.PriorityScale * flow.Weight, settings.PriorityAlpha ?? flow.Alpha,
                Math.Min(settings.PacketsPerMbps * flow.MinRate, most), most);
        })];
    }

    /// <summary>Warns of what the scenario asks for and no priority function gives.</summary>
    public static void Annotate(Network network, SimulationResult result)
    {
        if (network.MaxMin)
            result.Warnings.Add("This controller has no max-min fairness; a large priority.alpha comes close to it.");
        if (network.Flows.Where(flow => !flow.Routable).ToList() is [var first, ..] stranded)
            result.Warnings.Add($"No route for {Wording.Count(stranded.Count, "flow")}, such as \"{first.Id}\".");
    }

    public double At(double rate) => Worth / Math.Pow(rate, Alpha);

    /// <summary>The rate at which the priority falls to a price.</summary>
    public double RateAt(double price) =>
        Clamp(Alpha > 0 ? Math.Pow(Worth / price, 1 / Alpha) : price < Worth ? Most : 0);

    public double Clamp(double rate) => Math.Clamp(rate, Least, Most);
}
