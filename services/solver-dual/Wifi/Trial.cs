using Mesh.Simulation;

namespace Mesh.SolverDual.Wifi;

/// <summary>What became of some rates in the simulator.</summary>
internal sealed class Trial
{
    /// <summary>The shares that the worst flow, and flows on average, may lose.</summary>
    private const double WorstLoss = 0.025, MeanLoss = 0.01;

    /// <summary>
    /// A long queue loses little over minutes, but starves its flows for seconds on end. So delay beyond the harmless
    /// counts as loss, by its share of such a spell.
    /// </summary>
    private const double HarmlessSeconds = 0.05, SpellSeconds = 4;

    /// <summary>
    /// Tuning ends at the edge of passing, so the same plan would fail another run by chance. One that is installed
    /// may lose this many times more.
    /// </summary>
    private const double Leeway = 1.5;

    /// <summary>A run that was cut shorter than this shows nothing.</summary>
    public const double LeastSeconds = 0.05;

    /// <remarks>Rates that leave room to spare are tried as if they filled it.</remarks>
    public Trial(RatedDesign candidate, WifiRun run, Func<bool> shouldStop)
    {
        RatedDesign = candidate.Snapshot();
        var (part, design) = (candidate.Part, candidate.Design);
        OfferedRoute[] offered = [.. design.Routes.Zip(candidate.Rates,
            (route, rate) => new OfferedRoute(route, rate / part.Settings.MaxUtilization))];
        Tally = WifiSimulation.Play(part.Network, part.Hearing, design.Channels, offered, run, shouldStop);

        // A link sees more packets than any one of its flows, so its losses are the surer measure.
        Predicted = [.. design.Routes.Zip(candidate.Rates, (route, rate) =>
            route.Aggregate(rate, (left, link) => left * (1 - Tally.Links[link].Loss)))];
        Lateness = LatenessOf(part, design.Routes, Tally);
        Losses = Array.ConvertAll(
            design.Routes, route => route.Sum(link => BeyondChance(Tally.Links[link]) + Lateness[link]));
    }

    /// <summary>As it was when tried.</summary>
    public RatedDesign RatedDesign { get; }

    public WifiTally Tally { get; }

    /// <summary>For each flow, the Mbit/s that arrive.</summary>
    public double[] Predicted { get; }

    /// <summary>For each link, the loss that its queue counts as.</summary>
    public double[] Lateness { get; }

    /// <summary>For each flow, the share that is lost, or counts so.</summary>
    public double[] Losses { get; }

    public bool IsLongEnough => Tally.Seconds >= LeastSeconds;

    public bool Passed => IsLongEnough && Losses.Max() <= Slack * WorstLoss && Losses.Average() <= Slack * MeanLoss;

    /// <summary>Whether these very routes, channels and rates are installed.</summary>
    public bool IsRetrial { get; set; }

    private double Slack => IsRetrial ? Leeway : 1;

    /// <summary>A flow's delay is blamed on its tuned links, by their backlog.</summary>
    private static double[] LatenessOf(WifiPart part, int[][] routes, WifiTally tally)
    {
        var (links, lateness) = (part.Network.Links, new double[tally.Links.Length]);
        foreach (var (route, played) in routes.Zip(tally.Routes))
        {
            var sending = route.Sum(link => WifiSimulation.PacketMegabits / links[link].Capacity);
            var late = (played.MeanDelaySeconds - sending - HarmlessSeconds) / SpellSeconds ?? 0;
            var backlog = route.Sum(link => tally.Links[link].Backlog);
            foreach (var link in route.Where(link => late > 0 && backlog > 0 && part.IsKnown(links[link])))
                lateness[link] = Math.Max(lateness[link], late * tally.Links[link].Backlog / backlog);
        }

        return lateness;
    }

    /// <summary>One lost packet on a quiet link says nothing.</summary>
    private static double BeyondChance(LinkTally link) =>
        link.Lost > 1 ? (link.Lost - 1.0) / Math.Max(link.Packets, link.Lost) : 0;
}
