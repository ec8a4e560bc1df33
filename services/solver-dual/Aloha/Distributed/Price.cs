namespace Mesh.SolverDual.Aloha;

/// <summary>A multiplier for a constraint between log rates.</summary>
internal sealed class Price(double value)
{
    private double _lastExcess;

    public double Value { get; private set; } = value;

    /// <summary>
    /// Steps along the log of demand over supply, and along its change. The second term damps the circling of
    /// price and rate where a higher price buys no more supply, as on a wire.
    /// </summary>
    public void Update(double demand, double supply)
    {
        var excess = Math.Clamp(Math.Log(demand / supply), -1, 1);
        Value = Steps.InRange(Value * Math.Exp(Steps.Pricing * excess + Steps.Damping * (excess - _lastExcess)));
        _lastExcess = excess;
    }
}
