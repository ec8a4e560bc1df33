using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>The share by which all rates must grow to be as good as others. Rates are for each flow.</summary>
public static class RateShortfall
{
    public static double Of(Network network, double[] rates, double[] measure)
    {
        int[] served = [.. Enumerable.Range(0, rates.Length).Where(flow => network.Flows[flow].Routable)];
        if (served.Length == 0)
            return 0;

        // Max-min's objective is the least level, and says nothing of how the other flows fare.
        if (network.MaxMin)
            return Levels(rates).Zip(Levels(measure), (own, other) => other > own ? other / own - 1 : 0).Max();
        var objective = new AlphaFairness(
            [.. served.Select(flow => FlowUtility.Of(network.Flows[flow], network.Flows[flow].MaxRate))]);
        return objective.Gap(Served(rates), objective.Value(Served(measure)));

        double[] Served(double[] all) => Array.ConvertAll(served, flow => all[flow]);

        IEnumerable<double> Levels(double[] all) =>
            served.Select(flow => all[flow] / network.Flows[flow].Weight).Order();
    }
}
