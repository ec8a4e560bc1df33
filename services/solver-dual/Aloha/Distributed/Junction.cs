using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// A commodity at a node: the paper's higher-layer subproblem (P5), and the prices μ − λ of the arcs that enter.
/// </summary>
internal sealed class Junction
{
    /// <summary>Rates reach their aim only in the limit, so a source aims this much above its minimum.</summary>
    private const double MinRateMargin = 1.002;

    private readonly List<OutgoingArc> _outgoing = [];
    private readonly List<(MessageEndpoint Tail, Price Price)> _incoming = [];

    /// <summary>ν / Z: the price of one Mbit/s from here to a destination.</summary>
    private double _unitPrice = 1;

    /// <summary>What enters here. A live network revises these between rounds.</summary>
    public List<FlowUtility> Sources { get; } = [];

    /// <summary>In a live network, the node's own claim to rate beyond that of the flows.</summary>
    public FlowUtility? Reserve { get; set; }

    public bool IsDeadEnd => _outgoing.Count == 0;

    public void AddOutgoing(OutgoingArc arc) => _outgoing.Add(arc);

    public void AddIncoming(MessageEndpoint tail) => _incoming.Add((tail, new(1)));

    /// <summary>
    /// The Mbit/s at which a flow that enters here sends: where its marginal utility meets the price.
    /// </summary>
    public double RateOf(FlowUtility utility) => Math.Max(
        Math.Min(Steps.InRange(Math.Pow(utility.Weight / _unitPrice, 1 / utility.Alpha)), utility.MaxRate),
        utility.MinRate * MinRateMargin);

    /// <summary>
    /// Sets the outgoing rates. For alpha above 1, ν depends on the source rates and they on ν. That map contracts,
    /// so one pass a round takes the place of the paper's bisection.
    /// </summary>
    public void Route()
    {
        var (payment, anchored, shift) = (0.0, 0.0, 0.0);
        foreach (var (_, price) in _incoming)
            payment += price.Value;
        foreach (var utility in Sources)
            payment += _unitPrice * RateOf(utility);
        if (Reserve is { } reserve)
            payment += _unitPrice * RateOf(reserve);
        foreach (var arc in _outgoing)
            anchored += arc.Anchor;
        foreach (var arc in _outgoing)
        {
            var share = arc.Anchor / anchored;
            shift += share * arc.Choose(payment * share);
        }

        // Z = Π (rate / a)^a, where every anchor / a is the anchors' sum.
        _unitPrice = Steps.InRange(payment / (anchored * Math.Exp(shift)));
    }

    /// <summary>
    /// Raises the price of each arc that brings more than its part of Z, exp r̃, and lowers the rest.
    /// </summary>
    public void Answer()
    {
        foreach (var (tail, price) in _incoming)
        {
            price.Update(tail.Heard, price.Value / _unitPrice);
            tail.Tell(price.Value);
        }
    }
}
