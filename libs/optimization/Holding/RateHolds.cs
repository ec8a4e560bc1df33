using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>
/// Holds flows to their installed rates, and lets ever more of them go. A change is felt where the best rates differ
/// most from the installed ones, so those flows go first.
/// </summary>
/// <param name="installed">For each flow; null for one that must move anyway.</param>
/// <param name="best">For each flow, its rate if none were held.</param>
public sealed class RateHolds(Network network, double?[] installed, double[] best)
{
    /// <summary>
    /// A flow that is let go keeps this share of its best rate, or of its installed one if that is less. Among many
    /// flows, the objective would hardly notice that one starves for the others.
    /// </summary>
    private const double LeastShare = 0.75;

    private readonly bool[] _isHeld = [.. network.Flows.Zip(
        installed, (flow, rate) => flow.Routable && rate > 0 && Allows(flow, rate.Value))];

    private int _step = 1;

    public int Count => _isHeld.Count(isHeld => isHeld);

    /// <summary>Whether a rate is within a flow's limits.</summary>
    public static bool Allows(NetworkFlow flow, double rate) =>
        FlowUtility.Of(flow, flow.MaxRate).IsMetBy(rate) && rate <= flow.MaxRate * (1 + Objective.MinRateTolerance);

    /// <summary>The network with the present holds as limits on rates.</summary>
    public Network Limited() => network.WithFlows(network.Flows.Select((flow, index) => _isHeld[index]
        ? flow with { MinRate = installed[index]!.Value, MaxRate = installed[index]!.Value }
        : flow with
        {
            MinRate = Math.Max(flow.MinRate, LeastShare * Math.Min(best[index], installed[index] ?? best[index])),
        }));

    /// <summary>Lets twice as many flows go as the last time.</summary>
    /// <param name="inTheWay">Flows whose limits cannot all hold. If any of them are held, only those go.</param>
    public void Widen(IEnumerable<int> inTheWay)
    {
        var going = inTheWay.Where(flow => _isHeld[flow]).ToList() is [_, ..] blamed
            ? blamed.OrderByDescending(flow => installed[flow] - best[flow])
            : Enumerable.Range(0, _isHeld.Length).Where(flow => _isHeld[flow])
                .OrderByDescending(flow => Math.Abs(Math.Log(best[flow] / installed[flow]!.Value)));
        foreach (var flow in going.Take(_step).ToList())
            _isHeld[flow] = false;
        _step = Math.Min(2 * _step, _isHeld.Length);
    }
}
