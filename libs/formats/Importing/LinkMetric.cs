namespace Mesh.Formats;

/// <summary>What the number that a routing protocol gives a link means. All readers share this table.</summary>
/// <param name="Name">What <c>--link-metric</c> calls it.</param>
internal sealed record LinkMetric(string Name, string Meaning)
{
    /// <summary>
    /// How olsrd, Babel and OLSRv2 say "infinite". No cost in any scale means anything else from here up.
    /// </summary>
    public const double OlsrInfinity = 1 << 22, BabelInfinity = 0xFFFF, Olsr2Infinity = 0xFFFF01;

    /// <summary>
    /// olsrd counts in 1,024ths, and its etx_ffeth gives a cable a tenth of the cost of a perfect link.
    /// </summary>
    public static readonly LinkMetric
        Etx = new("etx", "ETX") { Perfect = 1, DeadFrom = OlsrInfinity / 1024, Cable = (0.099, 0.101) },
        Etx1024 = new("etx-1024", "ETX × 1024") { Perfect = 1024, DeadFrom = OlsrInfinity, Cable = (102, 103) },
        Babel = new("babel", "Babel's cost") { Perfect = 256, DeadFrom = BabelInfinity, Cable = (96, 96) },
        InverseTq = new("inverse-tq", "255 / TQ") { Perfect = 1 },
        Tq = new("tq", "TQ, from 0 to 255") { Rises = true, Perfect = 255 },
        Delivery = new("delivery", "a delivery ratio") { Rises = true, Perfect = 1 },
        Percent = new("percent", "a delivery ratio in percent") { Rises = true, Perfect = 100 },
        Cost = new("cost", "a cost, with no loss on the cheapest link") { DeadFrom = OlsrInfinity },
        Quality = new("quality", "a quality, with no loss on the best link") { Rises = true },
        Airtime = new("dat", "2^31 / the bit rate") { DeadFrom = Olsr2Infinity, Mbps = cost => 2147.483648 / cost },
        Rate = new("mbps", "Mbit/s") { Rises = true, Mbps = mbps => mbps },
        None = new("none", "no measure of quality") { Perfect = double.PositiveInfinity };

    public static IReadOnlyList<LinkMetric> All { get; } =
        [Etx, Etx1024, Babel, InverseTq, Tq, Delivery, Percent, Cost, Quality, Airtime, Rate, None];

    /// <summary>Whether better links have higher values. Then 0 is dead.</summary>
    public bool Rises { get; private init; }

    /// <summary>
    /// The value of a radio link that loses nothing; null if the best in the file must stand for that.
    /// </summary>
    public double? Perfect { get; private init; }

    public double DeadFrom { get; private init; } = double.PositiveInfinity;

    /// <summary>The values that mark a cable.</summary>
    public (double Least, double Most)? Cable { get; private init; }

    /// <summary>For a metric that gives the capacity outright.</summary>
    public Func<double, double>? Mbps { get; private init; }

    public bool IsDead(double value) =>
        Rises ? value == 0 : value >= DeadFrom || (this == Cost && value == BabelInfinity);

    public bool IsCable(double value) => value >= Cable?.Least && value <= Cable?.Most;

    /// <param name="best">The best value in the file.</param>
    public double DeliveryAt(double value, double best = 1) => IsDead(value) ? 0
        : Mbps is not null || (!Rises && value == 0) ? 1
        : Math.Min(1, Rises ? value / (Perfect ?? best) : (Perfect ?? best) / value);
}
