using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>What one node sends on one path of a flow, in Mbit/s: before, during and after a handover.</summary>
internal sealed class PathSource(string node, string flow, int path, NextHopTable table)
{
    public string Flow => flow;

    public double Before { get; init; }

    public double Now { get; set; }

    /// <summary>The most that is worth keeping up while airtime and next hops change.</summary>
    public double Wanted { get; set; }

    /// <summary>How much of that fits while airtime is released and taken.</summary>
    public double Kept { get; set; }

    /// <summary>How much fits while next hops are switched; no less.</summary>
    public double Interim { get; set; }

    /// <summary>How much of its new rate fits while airtime is released and taken after that.</summary>
    public double Late { get; set; }

    /// <summary>Its old path; empty if it had none, or that no longer leads through.</summary>
    public int[] OldLinks { get; init; } = [];

    /// <summary>Its new path; empty if it has none.</summary>
    public int[] NewLinks { get; set; } = [];

    /// <summary>All that its traffic may cross while next hops are switched. Ask once the table is complete.</summary>
    public int[] SwitchingLinks => field ??=
        Stays ? OldLinks : [.. table.LinksOpenTo(OldLinks).Union(Successor?.NewLinks ?? [])];

    /// <summary>The path that starts before this one stops, since the flow would have none in between.</summary>
    public PathSource? Successor { get; set; }

    /// <summary>Whether the new plan has the same path.</summary>
    public bool Stays { get; set; }

    public RateAction Limit(double mbps) =>
        new() { Node = node, Flow = flow, Path = path, Destination = table.Destination, RateMbps = mbps };
}
