using Mesh.Model;
using Mesh.Optimization;
using Mesh.SolverDual.Rates;

namespace Mesh.SolverDual.Wifi;

/// <summary>A design, the present sizes of its budgets, and the fair rates within them.</summary>
internal sealed class Candidate
{
    private const double Gap = 1e-4;

    /// <summary>Minimum rates that overspend a contention budget widen it to this multiple of what they need.</summary>
    private const double RoomAboveMinimums = 1.05;

    private readonly double[] _forMinimums;
    private readonly SolveControl _control;
    private RatesIncumbent? _solved;

    public Candidate(WifiPart part, Design design, HiddenWeights weights, SolveControl control)
    {
        (Part, Design, Weights) = (part, design, weights);
        _control = new(_ => { }, control.TimeUp, control.Cancelled);
        Sharing = part.Contention.Share(design, weights, withRadios: true, part.Settings.MaxUtilization);
        _forMinimums = Sharing.Spent([.. part.Network.Flows.Select(flow => flow.MinRate)]);
        IsSafe = weights == HiddenWeights.Safe
            && Sharing.Sizes.Zip(_forMinimums).All(budget => budget.First >= budget.Second);
        Resize((_, size) => size);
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

    public double[] Rates => _solved!.Best;

    public double Value => _solved!.Value;

    /// <summary>A copy that keeps the present rates and prices.</summary>
    public Candidate Snapshot() => (Candidate)MemberwiseClone();

    /// <summary>Changes the budgets of the radio links, and finds the rates again.</summary>
    /// <param name="sizeOf">From a budget's position and size, its new size.</param>
    public void Resize(Func<int, double, double> sizeOf)
    {
        foreach (var (index, _) in Sharing.Budgets.Index().Where(budget => budget.Item.Kind == BudgetKind.Contention))
        {
            var size = sizeOf(index, Sharing.Sizes[index]);
            Sharing.Sizes[index] = Math.Max(size, RoomAboveMinimums * _forMinimums[index]);
        }

        if (new RateLimits(Sharing) is not { Infeasible: null } limits)
            return;
        var prices = _solved?.Prices.ToArray() ?? new double[Sharing.Budgets.Length];
        _solved = new(Sharing, limits, Gap);
        new NewtonMethod().Improve(_solved, prices, _control);
    }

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
}
