using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Decides for each part whether it keeps its installed plan, has that mended, or takes the fresh one. The thresholds
/// hold for the whole network.
/// </summary>
internal sealed class WifiMending(Network network, PartPlanner[] planners, Installation installed)
{
    private readonly InstalledPart[] _parts =
        Array.ConvertAll(planners, planner => new InstalledPart(planner.Part, installed));

    private (RatedDesign Plan, Trial? Trial)?[] _working = [];

    /// <summary>Finds the parts whose installed plan still delivers.</summary>
    public void Retry(Allowance allowance)
    {
        double size = planners.Sum(planner => planner.Part.Size);
        _working = Parallelism.Map(_parts, part => part.Retry(allowance.Times(part.Part.Size / size)));
    }

    /// <summary>Replaces the planners' fresh plans where one that moves less will do.</summary>
    /// <returns>Whether any was replaced.</returns>
    public bool Mend(Allowance allowance)
    {
        var all = Enumerable.Range(0, planners.Length).ToList();
        var fresh =
            all.ConvertAll(part => planners[part].Plan is { HasRates: true } own ? own.Rates : _parts[part].Modest());
        var measure = all.Aggregate(new double[network.Flows.Length], (rates, part) => Put(rates, part, fresh[part]));
        var kept = all.FindAll(part => _working[part] is not null);
        var present = kept.Aggregate(measure.ToArray(), (rates, part) => Put(rates, part, RatesOf(part)));

        // A part that is to be mended counts with its fresh rates until then, so the whole is always near enough.
        var lagging = kept.OrderByDescending(part =>
            RateShortfall.Of(planners[part].Part.Network, RatesOf(part), fresh[part])).ToList();
        foreach (var part in lagging.TakeWhile(_ => !(Shortfall(present) <= installed.HoldThreshold)))
        {
            Put(present, part, fresh[part]);
            kept.Remove(part);
        }

        foreach (var part in kept)
            planners[part].Adopt(_working[part]!.Value.Plan, _working[part]!.Value.Trial);
        var (others, isSteady) = (all.Except(kept).ToList(), kept.Count > 0 || all.Count == 0);
        double size = others.Sum(part => planners[part].Part.Size);
        foreach (var part in others)
        {
            var mender = new PartMender(
                _parts[part], fresh[part], rates => Shortfall(Put([.. present], part, rates)),
                allowance.Times(planners[part].Part.Size / size));
            var mended = mender.Mend(installed.HoldThreshold, installed.RerouteThreshold, planners[part].Trial);
            if (mended is not var (plan, trial))
                continue;
            planners[part].Adopt(plan, trial);
            (present, isSteady) = (Put(present, part, plan.Rates), true);
        }

        return isSteady;

        double Shortfall(double[] rates) => RateShortfall.Of(network, rates, measure);

        double[] RatesOf(int part) => _working[part]!.Value.Plan.Rates;
    }

    private double[] Put(double[] ofAll, int part, double[] rates)
    {
        foreach (var (flow, rate) in planners[part].Part.Within.Flows.Zip(rates))
            ofAll[flow.Value] = rate;
        return ofAll;
    }
}
