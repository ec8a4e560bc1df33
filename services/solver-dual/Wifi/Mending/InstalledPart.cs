using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Wifi;

/// <summary>What can still be used of an installed plan in one part, by that part's numbers.</summary>
internal sealed class InstalledPart
{
    public InstalledPart(WifiPart part, Installation installed)
    {
        Part = part;
        var positions = part.Within.Links.Index().ToDictionary(link => link.Item, link => link.Index);
        var paths = Array.ConvertAll(part.Within.Flows, flow => installed.Paths[flow.Value] is [var one] ? one : null);
        Rates = Array.ConvertAll(paths, path => path?.Rate);
        Routes = Array.ConvertAll(paths, path => path is { Links: [_, ..] links } && links.All(positions.ContainsKey)
            ? Array.ConvertAll(links, link => positions[link])
            : null);
        Channels = [.. part.Within.Links.Zip(part.Network.Links, (index, link) =>
            installed.Channels[index.Value] is { } channel && !link.Wired && link.CapacityOn(channel) > 0
                ? channel
                : (int?)null)];
    }

    public WifiPart Part { get; }

    /// <summary>For each flow; null if it has none that works.</summary>
    public int[]?[] Routes { get; }

    /// <summary>For each flow; null if it had none.</summary>
    public double?[] Rates { get; }

    /// <summary>For each link; null if it has none that it can use.</summary>
    public int?[] Channels { get; }

    /// <summary>The installed rates, and the least for new flows.</summary>
    public double[] Modest() => RatesOr([.. Part.Network.Flows.Select(flow => flow.MinRate)]);

    /// <summary>The installed rates within today's limits, and others for the flows that had none.</summary>
    public double[] RatesOr(double[] others) => [.. Part.Network.Flows.Select((flow, index) =>
        Rates[index] is { } rate && RateHolds.Allows(flow, rate) ? rate
        : Math.Clamp(Rates[index] ?? others[index], flow.MinRate, flow.MaxRate))];

    /// <summary>A design with just these rates, and budgets that they fill or leave as the model has them.</summary>
    public RatedDesign At(Design design, HiddenWeights weights, double[] rates) => new(
        Part, design, weights, Part.Control,
        Part.Network.WithFlows(Part.Network.Flows.Zip(
            rates, (flow, rate) => flow with { MinRate = rate, MaxRate = rate })));

    /// <summary>
    /// The installed plan, if it still is what a fresh one must be: within the model where received powers are not
    /// known, and delivered in the simulator or, with no time for that, within the model everywhere.
    /// </summary>
    public (RatedDesign Plan, Trial? Trial)? Retry(Allowance allowance)
    {
        var rates = Modest();
        if (Whole() is not { } design || !rates.Zip(Rates).All(flow => flow.First == flow.Second))
            return null;
        var plan = At(design, Part.IsTunable ? HiddenWeights.Least : HiddenWeights.Safe, rates);
        if (!plan.Fits(plan.Ceilings()))
            return null;
        var tuner = new BudgetTuner(plan, Part.Settings.Seed);
        if (tuner.Try(PartPlanner.TrialRun(allowance), allowance.ShouldStop) is not { IsLongEnough: true } trial)
            return At(design, HiddenWeights.Safe, rates) is { IsSafe: true } safe ? (safe, null) : null;
        trial.IsRetrial = true;
        return trial.Passed ? (plan, trial) : null;
    }

    /// <summary>How many channels, routes and rates a plan changes.</summary>
    public (int Channels, int Routes, int Rates) MovesTo(RatedDesign plan) => (
        plan.Design.Loaded.Count(link => Channels[link] is { } channel && channel != plan.Design.Channels[link]),
        Routes.Zip(plan.Design.Routes).Count(flow => flow.First?.SequenceEqual(flow.Second) is not true),
        Rates.Zip(plan.Rates).Count(flow => flow.First != flow.Second));

    /// <summary>Null unless every route works, on channels that the radios can still have.</summary>
    private Design? Whole()
    {
        if (Routes.Any(route => route is null))
            return null;
        var design = new Design(Routes!, Array.ConvertAll(Channels, channel => channel ?? 0));
        return design.Loaded.All(link => Part.Network.Links[link].Wired || Channels[link] is not null)
            && new ChannelAssignment(Part.Network, Channels).Fit(design) is null ? design : null;
    }
}
