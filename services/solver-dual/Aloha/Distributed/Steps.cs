namespace Mesh.SolverDual.Aloha;

/// <summary>
/// The step rules. Prices of busy and idle links lie many powers of ten apart, so that no one additive step suits
/// both. Every step here is a share of what it moves, which also frees it from the units of rates and weights.
/// </summary>
internal static class Steps
{
    /// <summary>
    /// The share of the way by which the point of approximation follows the rates, each round. It takes the place of
    /// the outer rounds, and must be slow beside the prices or the routes oscillate.
    /// </summary>
    public const double Following = 0.1;

    /// <summary>How far a log price moves for a unit of excess, and for a unit of change in the excess.</summary>
    public const double Pricing = 0.3, Damping = 0.3;

    private const double RateStep = 0.5, LeastPrice = 1e-150, GreatestPrice = 1e150;

    /// <summary>
    /// How far a log rate leaves the point of approximation. To first order it is the proximal (ν a − μ) / 2ε, with
    /// an ε for each arc in proportion to its μ.
    /// </summary>
    public static double Shift(double payment, double cost) => RateStep * Math.Clamp(Math.Log(payment / cost), -2, 2);

    /// <summary>Keeps a price from 0 and infinity, from which no factor would bring it back.</summary>
    public static double InRange(double price) => Math.Clamp(price, LeastPrice, GreatestPrice);
}
