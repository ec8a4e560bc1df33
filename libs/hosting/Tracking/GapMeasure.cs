using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Each problem's measure of how far an answer is from a better objective. See <see cref="Plan.Gap"/>.
/// </summary>
internal static class GapMeasure
{
    /// <param name="rates">The answer's Mbit/s for each flow of the network.</param>
    /// <returns>A share; 0 when the target is no better.</returns>
    public static double Between(Problem problem, Network network, double[] rates, double objective, double target)
    {
        switch (problem)
        {
            case Problem.Routes:
                return objective > target ? objective / target - 1 : 0;
            case Problem.Multipath:
                return target > objective ? target / objective - 1 : 0;
            default:
                Claim[] claims =
                    [.. network.Flows.Where(flow => flow.Routable).Select(flow => Claim.Of(flow, flow.MaxRate))];
                double[] served = [.. rates.Where((_, flow) => network.Flows[flow].Routable)];
                return target > objective ? Goal.For(network, claims).Gap(served, target) : 0;
        }
    }
}
