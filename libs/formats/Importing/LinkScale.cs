using Mesh.Model;

namespace Mesh.Formats;

/// <summary>What a file says of its link values.</summary>
/// <param name="Subject">The values, as a message names them: "the costs".</param>
internal sealed record MetricHint(string Subject, string Metric = "", string Protocol = "")
{
    /// <summary>Nothing says that the values are costs, so those up to 1 may be delivery ratios.</summary>
    public bool MayRise { get; init; }

    /// <summary>The values do not decide the answer, so a guess needs no warning.</summary>
    public bool IsQuiet { get; init; }
}

/// <summary>The metric of one file's links: the user's, else the one that the file names, else a guess.</summary>
internal sealed class LinkScale
{
    /// <summary>Values are ETX only if the best link would deliver more than 1 in this.</summary>
    private const double PlausibleEtx = 16;

    private readonly double _best;

    /// <param name="values">Of all links that are up; none is negative.</param>
    public LinkScale(IReadOnlyList<double> values, MetricHint hint, TopologyBuilder topology)
    {
        var (chosen, named) = (topology.TakeLinkMetric(), Named(hint));
        Metric = chosen ?? Fit(named, [.. values.Where(value => value > 0 && !IsDeadMark(value))], hint.MayRise);
        double[] live = [.. values.Where(value => value > 0 && double.IsFinite(value) && !Metric.IsDead(value))];
        _best = live.Length == 0 ? 1 : Metric.Rises ? live.Max() : live.Min();
        if (chosen is not null || live.Length == 0 || hint.IsQuiet)
            return;
        var mayBeUpsideDown =
            Metric == LinkMetric.InverseTq && live.All(double.IsInteger) && live.Max() >= PlausibleEtx;
        if (Metric != named || mayBeUpsideDown || Metric.Perfect is null && Metric.Mbps is null)
            topology.Notes.General.Add($"Took {hint.Subject} for {Metric.Meaning} (--link-metric).");
        if (Metric.DeliveryAt(_best, _best) is var best and <= 1 / PlausibleEtx)
        {
            topology.Notes.General.Add(
                $"As {Metric.Meaning}, {hint.Subject} give even the best link a delivery ratio of {best:G2}. " +
                "If they are in another scale, give --link-metric.");
        }
    }

    public LinkMetric Metric { get; }

    /// <exception cref="InvalidInputException">No metric has that name.</exception>
    public static LinkMetric Find(string name) =>
        LinkMetric.All.FirstOrDefault(metric => Spelling.Plain(metric.Name) == Spelling.Plain(name))
        ?? throw new InvalidInputException(
            "--link-metric", $"must be one of {string.Join(", ", LinkMetric.All.Select(metric => metric.Name))}");

    public ListedLink Apply(ListedLink link, double value) => link with
    {
        Delivery = Metric.DeliveryAt(value, _best),
        HasCableMark = Metric.IsCable(value),
        CapacityMbps = value > 0 && double.IsFinite(value) && Metric.Mbps is { } mbps ? mbps(value) : link.CapacityMbps,
    };

    /// <summary>4096 is olsrd's infinity as ETX. Leaving it out of a guess does no harm in any other scale.</summary>
    private static bool IsDeadMark(double value) =>
        value >= LinkMetric.OlsrInfinity || value == LinkMetric.BabelInfinity || value == LinkMetric.Etx.DeadFrom;

    private static LinkMetric? Named(MetricHint hint)
    {
        var (metric, protocol) = (Spelling.Plain(hint.Metric), Spelling.Plain(hint.Protocol));
        return Starts(protocol, "bmx") || metric is "rate" or "bandwidth" or "throughput" ? LinkMetric.Quality
            : metric is "ffdatmetric" or "dat" ? LinkMetric.Airtime
            : Starts(protocol, "babel") || Starts(metric, "babel") ? LinkMetric.Babel
            : Starts(metric, "etx") ? LinkMetric.Etx
            : metric is "tq" ? LinkMetric.InverseTq
            : metric is not ("" or "none") ? LinkMetric.Cost
            : protocol is "olsr" or "olsrv1" or "olsrd" ? LinkMetric.Etx
            : Starts(protocol, "batman") ? LinkMetric.InverseTq
            : null;

        static bool Starts(string word, string start) => word.StartsWith(start, StringComparison.Ordinal);
    }

    /// <summary>One name stands for several scales, by the version and the tool that wrote the file.</summary>
    private static LinkMetric Fit(LinkMetric? named, double[] values, bool mayRise)
    {
        if (values.Length == 0)
            return named ?? LinkMetric.Etx;
        var (least, most) = (values.Min(), values.Max());
        var areShares = most <= 1 && least < 1;
        if (named == LinkMetric.InverseTq)
            return areShares ? LinkMetric.Delivery : AreTq(values) ? LinkMetric.Tq : LinkMetric.InverseTq;
        if (named == LinkMetric.Babel)
            return least < PlausibleEtx ? LinkMetric.Etx : LinkMetric.Babel;
        if (named is not null && named != LinkMetric.Etx)
            return named;
        if (mayRise && areShares)
            return LinkMetric.Delivery;
        if (least < PlausibleEtx && (named is not null || most < LinkMetric.Etx.DeadFrom))
            return LinkMetric.Etx;
        if (named is not null && least >= LinkMetric.Etx1024.Perfect)
            return LinkMetric.Etx1024;
        return Array.Find([LinkMetric.Etx1024, LinkMetric.Babel], one => least == one.Perfect || one.IsCable(least))
            ?? named ?? LinkMetric.Cost;
    }

    /// <summary>
    /// TQ and 255 / TQ have one range, and any network has some poor links. So the reading under which links deliver
    /// more is taken, unless a small value has a fraction, which TQ has not.
    /// </summary>
    private static bool AreTq(double[] values) =>
        !values.Any(value => value < PlausibleEtx && !double.IsInteger(value))
        && values.Sum(value => LinkMetric.Tq.DeliveryAt(value) - LinkMetric.InverseTq.DeliveryAt(value)) > 0;
}
