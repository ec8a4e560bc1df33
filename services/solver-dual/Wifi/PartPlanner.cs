using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.Simulation;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Takes one part through the steps: search designs under the model, tune the most promising against the simulator,
/// and try the best. After any step it has a plan.
/// </summary>
internal sealed class PartPlanner
{
    /// <summary>Each step is split into at least this many jobs of equal work, to run side by side.</summary>
    private const int Lanes = 2;

    private const int MaxSearches = 48, UsualTrials = 2;
    private const double SecondsPerSearch = 0.12, UnplannedSeconds = 20, TrialSeconds = 100;

    /// <summary>No one model ranks designs as the simulator does, so searches differ in theirs.</summary>
    private static readonly HiddenWeights[] Guesses =
        [HiddenWeights.Safe, new(2, 2), new(6, 2), new(3, 1), new(4, 2), HiddenWeights.Least];

    private readonly SolveControl _control;
    private BudgetTuner[] _finalists = [];

    public PartPlanner(WifiPart part, SolveControl control)
    {
        (Part, _control) = (part, control);
        Plan = new(part, part.First, HiddenWeights.Safe, control);
    }

    public WifiPart Part { get; }

    public RatedDesign Plan { get; private set; }

    /// <summary>Of that plan; null while there is none.</summary>
    public Trial? Trial { get; private set; }

    /// <summary>For each flow, the Mbit/s that arrive with no plan; null while that is not known.</summary>
    public double[]? Unplanned { get; private set; }

    public long Moves { get; private set; }

    /// <summary>Whether the model or a trial vouches for the plan.</summary>
    public bool HasPlan => Plan.HasRates && (Plan.IsSafe || Trial is { Passed: true });

    /// <summary>The candidate whose prices say what hidden senders cost. Rates that are held have no prices.</summary>
    public RatedDesign Priced { get => field ?? Plan; private set; }

    private bool IsTunable => Part.IsTunable;

    /// <summary>The run that a plan must pass.</summary>
    public static WifiRun TrialRun(Allowance allowance) => allowance.Times(1.0 / UsualTrials).ForRun(TrialSeconds);

    /// <summary>Takes a plan that was kept or mended in place of its own.</summary>
    public void Adopt(RatedDesign plan, Trial? trial)
    {
        var spent = plan.Sharing.Spent(plan.Rates);
        (Plan, Trial) = (plan, trial);
        var priced = new RatedDesign(
            Part, plan.Design, plan.Weights, _control, sizeOf: (budget, size) => Math.Max(size, spent[budget]));
        Priced = priced.HasRates ? priced : plan;
    }

    public void PlayUnplanned(Allowance allowance)
    {
        if (allowance.ShouldStop())
            return;
        var network = Part.Network;
        var present = new Design(
            FixedRoutes.Of(network, _control.Cancelled), [.. network.Links.Select(FixedRoutes.ChannelOf)]);

        // A free link is on the channel that its radios are tuned to. Where they have none in common, it is not up.
        var (paths, channels) = Part.Channels.Fit(present) is null
            ? (present.Routes, present.Channels)
            : (Part.First.Routes, Part.First.Channels);
        var routes = WifiSimulation.Unshaped(network, channels, paths, flow => network.Flows[flow].MaxRate);
        var run = allowance.ForRun(UnplannedSeconds) with { Seed = Part.Settings.Seed, WarmupSeconds = 2 };
        var tally = WifiSimulation.Play(network, Part.Hearing, channels, routes, run, allowance.ShouldStop);
        if (tally.Seconds >= Trial.LeastSeconds)
            Unplanned = Array.ConvertAll(tally.Routes, route => route.DeliveredMbps);
    }

    public void Search(Allowance allowance)
    {
        var count = IsTunable ? Lanes * (int)Math.Clamp(allowance.Seconds / SecondsPerSearch, 1, MaxSearches / Lanes)
            : Lanes;
        var each = allowance.Times((IsTunable ? 1.0 : 2.0) * Lanes / count);
        var searches = Parallelism.Map([.. Enumerable.Range(0, count)], index => new DesignSearch(
            Part, Guesses[IsTunable ? index % Guesses.Length : 0], Part.Settings.Seed + ((long)index << 32))
            .Run(each.ForSearch, each.ShouldStop));
        Moves = searches.Sum(search => search.Moves);
        if (Moves == 0 && _control.ShouldStop())
            return;
        var safest = searches.Where(search => search.Weights == HiddenWeights.Safe)
            .MaxBy(search => (search.Worth.Attainable, search.Worth.Value)) ?? searches[0];
        var found = new RatedDesign(Part, safest.Best, HiddenWeights.Safe, _control);
        if (found.HasRates && (!Plan.HasRates || (found.IsSafe, found.Value).CompareTo((Plan.IsSafe, Plan.Value)) > 0))
            Plan = found;
        if (!IsTunable || _control.ShouldStop())
            return;
        (Design Design, HiddenWeights Weights)[] designs =
            [.. searches.Select(search => (search.Best, search.Weights)).Append((Part.First, Guesses[1])).Distinct()];
        _finalists = [.. Parallelism.Map(designs, one => new RatedDesign(Part, one.Design, one.Weights, _control))
            .Where(candidate => candidate.HasRates)
            .Select(candidate => new BudgetTuner(candidate, Part.Settings.Seed))];
    }

    /// <summary>One stage of successive halving: ever fewer candidates get ever longer runs.</summary>
    /// <param name="kept">The share of the candidates that goes on.</param>
    public void Tune(Allowance allowance, double kept, int rounds, double seconds)
    {
        _finalists = [.. _finalists.OrderByDescending(tuner => tuner.Promise)
            .Take(Math.Max(Lanes, (int)(kept * _finalists.Length)))];
        var run = allowance.Times((double)Lanes / Math.Max(Lanes, _finalists.Length) / rounds).ForRun(seconds);
        Parallelism.Map(_finalists, tuner => tuner.Tune(rounds, run, allowance.ShouldStop));
    }

    /// <summary>
    /// A tuned plan counts only once it has passed. Failing that, the model's own plan is tried and sent.
    /// </summary>
    public void Try(Allowance allowance)
    {
        var run = TrialRun(allowance);
        var best = Parallelism.Map(_finalists, tuner => tuner.Confirm(run, allowance.ShouldStop))
            .Where(trial => trial is { Passed: true }).MaxBy(trial => trial!.RatedDesign.Value);
        if (Plan.HasRates && !(best?.RatedDesign.Value >= Plan.Value))
        {
            var untuned = new BudgetTuner(Plan.Snapshot(), Part.Settings.Seed).Confirm(run, allowance.ShouldStop);
            if (best is null || untuned is { Passed: true } && untuned.RatedDesign.Value > best.RatedDesign.Value)
                best = untuned;
        }

        (Plan, Trial) = (best?.RatedDesign ?? Plan, best);
    }
}
