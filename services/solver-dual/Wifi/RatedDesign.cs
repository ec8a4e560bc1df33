using Mesh.Model;
using Mesh.Optimization;
using Mesh.SolverDual.Rates;

namespace Mesh.SolverDual.Wifi;

/// <summary>A design, the present sizes of its budgets, and the fair rates within them.</summary>
internal sealed class RatedDesign
{
    private const double Gap = 1e-4, Rounding = 1e-9;

    /// <summary>Minimum rates that overspend a contention budget widen it to this multiple of what they need.</summary>
    private const double RoomAboveMinimums = 1.05;

    private readonly double[] _forMinimums, _forHolds;
    private readonly SolveControl _control;
    private RatesIncumbent? _solved;

    /// <param name="limited">The part's network with narrower limits on rates, which hold them near a plan.</param>
    /// <param name="sizeOf">As for <see cref="Resize"/>.</param>
    public RatedDesign(
        WifiPart part, Design design, HiddenWeights weights, SolveControl control, Network? limited = null,
        Func<int, double, double>? sizeOf = null)
    {
        (Part, Design, Weights) = (part, design, weights);
        _control = new(_ => { }, control.TimeUp, control.Cancelled);
        Sharing = part.Contention.Share(design, weights, withRadios: true, part.Settings.MaxUtilization, limited);
        _forMinimums = Sharing.Spent([.. part.Network.Flows.Select(flow => flow.MinRate)]);
        _forHolds = limited is null ? _forMinimums : Sharing.Spent([.. limited.Flows.Select(flow => flow.MinRate)]);
        IsSafe = weights == HiddenWeights.Safe
            && Sharing.Sizes.Zip(_forHolds).All(budget => budget.First * (1 + Rounding) >= budget.Second);
        Resize(sizeOf ?? ((_, size) => size));
    }

    public WifiPart Part { get; }

    public Design Design { get; }

    public HiddenWeights Weights { get; }

    public Sharing Sharing { get; }

    /// <summary>Whether the model alone vouches for the rates that it starts with.</summary>
    public bool IsSafe { get; }

    /// <summary>
    /// False if the minimum rates need more than all the time of a radio or a wire. There are no rates then.
    /// </summary>
    public bool HasRates => _solved is not null;

    public double[] Rates { get; private set; } = [];

    public double Value => _solved!.Value;

    /// <summary>A copy that keeps the present rates and prices.</summary>
    public RatedDesign Snapshot() => (RatedDesign)MemberwiseClone();

    /// <summary>Changes the budgets of the radio links, and finds the rates again.</summary>
    /// <param name="sizeOf">From a budget's position and size, its new size.</param>
    public void Resize(Func<int, double, double> sizeOf)
    {
        foreach (var (index, _) in Sharing.Budgets.Index().Where(budget => budget.Item.Kind == BudgetKind.Contention))
        {
            var size = sizeOf(index, Sharing.Sizes[index]);
            Sharing.Sizes[index] = Math.Max(Math.Max(size, _forHolds[index]), RoomFor(index));
        }

        if (new RateLimits(Sharing) is not { Infeasible: null } limits)
            return;
        var prices = _solved?.Prices.ToArray() ?? new double[Sharing.Budgets.Length];
        _solved = new(Sharing, limits, Gap);
        var flows = Sharing.Network.Flows;
        if (flows.Any(flow => flow.MinRate < flow.MaxRate))
            new NewtonMethod().Improve(_solved, prices, _control);
        Rates = [.. flows.Zip(_solved.Best, (flow, rate) => flow.MinRate == flow.MaxRate ? flow.MaxRate : rate)];
    }

    /// <summary>The flows that spend a budget which is too small for the rates that they are held to.</summary>
    /// <param name="sizes">For each budget.</param>
    public IEnumerable<int> Overspending(double[] sizes) => Sharing
        .LeastOfBudgets([.. sizes.Select((size, budget) => Math.Max(size, RoomFor(budget)) / _forHolds[budget])])
        .Index().Where(flow => flow.Item < 1 - Objective.MinRateTolerance / 2).Select(flow => flow.Index);

    /// <summary>Whether the rates that are held starve no flow, and overspend none of these sizes.</summary>
    public bool Fits(double[] sizes) => HasRates && double.IsFinite(Value) && !Overspending(sizes).Any();

    /// <summary>For each budget, the most that tuning may make of it.</summary>
    public double[] Ceilings() => [.. Sharing.Budgets.Select((budget, index) =>
        budget.Kind != BudgetKind.Contention ? Sharing.Sizes[index]
        : Part.IsKnown(Part.Network.Links[budget.Owner]) ? double.PositiveInfinity
        : Contention.SafeSize * Sharing.Utilization)];

    /// <summary>
    /// For each hidden sender and its victim, what the objective would gain per share less of that harm.
    /// </summary>
    public IEnumerable<(int Node, int Victim, double Cost)> HiddenSenders()
    {
        var (links, channels) = (Part.Network.Links, Design.Channels);
        var loads = PathFlow.Loads(
            [.. Design.Routes.Zip(Rates, (route, rate) => new[] { new PathFlow(route, rate) })], links.Length);
        var sent = Design.Loaded.Select(link => (Link: link, Rate: loads[link]))
            .Where(hop => !links[hop.Link].Wired)
            .AggregateBy(
                hop => (links[hop.Link].Source, channels[hop.Link]), 0.0,
                (airtime, hop) => airtime + hop.Rate / links[hop.Link].CapacityOn(channels[hop.Link]))
            .ToDictionary();
        return Sharing.Budgets.Zip(_solved!.Prices, (budget, price) => (budget.Kind, Link: budget.Owner, Price: price))
            .Where(budget => budget.Kind == BudgetKind.Contention)
            .SelectMany(budget => Part.Contention.HiddenFrom(budget.Link, Weights), (budget, hidden) => (
                hidden.Node, budget.Link,
                budget.Price * hidden.Weight * sent.GetValueOrDefault((hidden.Node, channels[budget.Link]))));
    }

    private double RoomFor(int budget) =>
        Sharing.Budgets[budget].Kind == BudgetKind.Contention ? RoomAboveMinimums * _forMinimums[budget] : 0;
}
