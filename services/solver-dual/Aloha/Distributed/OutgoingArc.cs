namespace Mesh.SolverDual.Aloha;

/// <summary>A commodity on a link, as its sender sees it.</summary>
/// <param name="capacity">Mbit/s; infinite where a flow only chooses one of its sources.</param>
/// <param name="head">Takes the rate and answers with μ − λ. Null into a destination, where μ = λ.</param>
internal sealed class OutgoingArc(double capacity, MessageEndpoint? head)
{
    private const double FirstShare = 1e-2, LeastShare = 1e-7, GreatestRate = 1e15;

    /// <summary>An idle arc keeps a trace of traffic, so that it has a price and can come back into use.</summary>
    private readonly double _leastRate = LeastShare * Math.Min(capacity, 1);

    /// <summary>Above the capacity, so that a full link still feels an excess.</summary>
    private readonly double _greatestRate = Math.Min(2 * capacity, GreatestRate);

    private readonly Price _price = new(double.IsFinite(capacity) ? 1 : 0);

    /// <summary>λ: the price of the link's capacity, for a unit of log rate.</summary>
    public double Price => _price.Value;

    /// <summary>The sender's copy of the rate, exp r̂, in Mbit/s.</summary>
    public double Rate { get; private set; }

    /// <summary>The rate about which conservation is approximated: a running geometric mean of the rates.</summary>
    public double Anchor { get; private set; } = FirstShare * Math.Min(capacity, 1);

    /// <summary>Sets the rate from ν a, what the junction gains by a unit of this arc's log rate.</summary>
    /// <returns>ln(rate / anchor), before the anchor follows.</returns>
    public double Choose(double payment)
    {
        var cost = Price + (head?.Heard ?? 0);
        Rate = Math.Clamp(Anchor * Math.Exp(Steps.Shift(payment, cost)), _leastRate, _greatestRate);
        head?.Tell(Rate);
        var shift = Math.Log(Rate / Anchor);
        Anchor *= Math.Exp(Steps.Following * shift);
        return shift;
    }

    public void Reprice(double delivered) => _price.Update(Rate, delivered);
}
