using Mesh.Simulation;

namespace Mesh.SolverDual.Wifi;

/// <summary>What became of some rates in the simulator.</summary>
internal sealed class Trial
{
    /// <summary>The shares that the worst flow, and flows on average, may lose.</summary>
    private const double WorstLoss = 0.025, MeanLoss = 0.01;

    /// <summary>A run that was cut shorter than this shows nothing.</summary>
    public const double LeastSeconds = 0.05;

    /// <remarks>Rates that leave room to spare are tried as if they filled it.</remarks>
    public Trial(Candidate candidate, WifiRun run, Func<bool> shouldStop)
    {
        Candidate = candidate.Snapshot();
        var (part, design) = (candidate.Part, candidate.Design);
        OfferedRoute[] offered = [.. design.Routes.Zip(candidate.Rates,
            (route, rate) => new OfferedRoute(route, rate / part.Settings.MaxUtilization))];
        Tally = WifiSimulation.Play(part.Network, part.Hearing, design.Channels, offered, run, shouldStop);

        // A link sees more packets than any one of its flows, so its losses are the surer measure.
        Predicted = [.. design.Routes.Zip(candidate.Rates, (route, rate) =>
            route.Aggregate(rate, (left, link) => left * (1 - Tally.Links[link].Loss)))];
        Losses = Array.ConvertAll(design.Routes, route => route.Sum(link => BeyondChance(Tally.Links[link])));
    }

    /// <summary>As it was when tried.</summary>
    public Candidate Candidate { get; }

    public WifiTally Tally { get; }

    /// <summary>For each flow, the Mbit/s that arrive.</summary>
    public double[] Predicted { get; }

    /// <summary>For each flow, the share that is lost.</summary>
    public double[] Losses { get; }

    public bool IsLongEnough => Tally.Seconds >= LeastSeconds;

    public bool Passed => IsLongEnough && Losses.Max() <= WorstLoss && Losses.Average() <= MeanLoss;

    /// <summary>One lost packet on a quiet link says nothing.</summary>
    private static double BeyondChance(LinkTally link) =>
        link.Lost > 1 ? (link.Lost - 1.0) / Math.Max(link.Packets, link.Lost) : 0;
}
