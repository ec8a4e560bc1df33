using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Measures the plans of a changed network against the baseline, by the flows that both serve.</summary>
internal sealed class Yardstick
{
    private readonly Baseline _baseline;
    private readonly Network _changed;
    private readonly int[] _common;
    private readonly double[] _before;
    private readonly Objective _fairness;

    public Yardstick(Baseline baseline, Network changed)
    {
        (_baseline, _changed) = (baseline, changed);
        var flows = baseline.Network.Flows;
        _common = [.. Enumerable.Range(0, flows.Length).Where(flow => flows[flow].Routable && IsServed(flow))];
        _before = Array.ConvertAll(_common, flow => baseline.Rates[flow]);
        _fairness = Objective.For(
            changed, Array.ConvertAll(_common, flow => FlowUtility.Of(flows[flow], flows[flow].MaxRate)));
        FlowsCut = flows.Count(flow => flow.Routable) - _common.Length;
        FlowsConnected = changed.Flows.Count(flow => flow.Routable) - _common.Length;
    }

    public int FlowsCut { get; }

    public int FlowsConnected { get; }

    /// <summary>Whether the changed network's objective is over just the flows that count.</summary>
    public bool MeasuresObjective => FlowsConnected == 0 && _common.Length > 0;

    /// <summary>The total, median and worst of the rates of the flows that have a route.</summary>
    public static RateSummary? Summary(Network network, double[] rates) =>
        rates.Where((_, flow) => network.Flows[flow].Routable).ToList() is [_, ..] served
        && RateSpread.Of(served) is var (total, median, worst)
            ? new() { TotalMbps = total, MedianMbps = median, WorstMbps = worst }
            : null;

    /// <summary>The gain at which the flows that count have some objective.</summary>
    public double GainAt(double objective) => _fairness.Growth(_before, objective);

    /// <summary>Writes into a finding what a solution gains, or why that cannot be said.</summary>
    public void Measure(Solution solution, Finding finding)
    {
        var rates = RateMending.RatesOf(solution);
        (finding.Rates, finding.FlowsConnected) = (Summary(_changed, rates), FlowsConnected);
        finding.FlowRatesMbps.Add(rates);
        finding.CutFlows.Add(
            _baseline.Network.Flows.Where((own, flow) => own.Routable && !IsServed(flow)).Select(flow => flow.Id));
        if (_common.Length == 0 || GainOf(rates, 1) is var gain && !double.IsFinite(gain))
        {
            finding.Reason = _common.Length == 0
                ? "No flow of the baseline is left."
                : "The flows that are left had nothing in the baseline.";
            return;
        }

        finding.Gain = gain;
        if ((_baseline.Gap ?? _baseline.Scatter) is { } before)
            finding.LeastGain = before == 0 ? gain : (1 + gain) / (1 + before) - 1;
        if ((solution.Gap ?? _baseline.Scatter) is { } after && GainOf(rates, 1 + after) is var greatest
            && double.IsFinite(greatest))
        {
            finding.GreatestGain = greatest;
        }
    }

    private double GainOf(double[] rates, double factor) =>
        GainAt(_fairness.Value(Array.ConvertAll(_common, flow => factor * rates[flow])));

    private bool IsServed(int flow) => _changed.Flows[flow].Routable;
}
