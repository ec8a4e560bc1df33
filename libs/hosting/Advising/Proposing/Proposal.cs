using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Something to try: one candidate, or several together.</summary>
/// <param name="Label">What its finding says before anything is measured.</param>
/// <param name="Promise">A guess at how much it matters, which only decides what is tried first.</param>
internal sealed record Proposal(Finding Label, double Promise)
{
    public Candidate[] Candidates { get; init; } = [Label.Candidate];

    /// <summary>Counts the flows that it cuts and connects; null if that takes reading the changed scenario.</summary>
    public Func<(int Cut, int Connected)>? CountFlows { get; init; }

    /// <summary>What is down, if it is a failure.</summary>
    public Outage? Outage { get; init; }

    /// <summary>It is known to have no more <see cref="FindingOrder.Merit"/> than this.</summary>
    public double Hope { get; init; } = double.PositiveInfinity;

    /// <summary>Whether it is a failure of idle links only, so that the baseline still works.</summary>
    public bool IsHarmless => Outage is not null && Hope == 0;
}

/// <summary>Links that are down together, by the baseline's numbers.</summary>
/// <param name="Node">The node whose failure takes them down, if it is one.</param>
internal sealed record Outage(int[] Links, int? Node = null);
