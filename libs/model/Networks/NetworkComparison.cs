using System.Collections.Immutable;

namespace Mesh.Model;

/// <summary>Tells what a change has left as it was.</summary>
public static class NetworkComparison
{
    /// <summary>
    /// Whether the networks differ only in what no reach depends on: flows, and capacities above 0. Under the SINR
    /// model capacities count, since a faster link bears less.
    /// </summary>
    public static bool HaveSameReach(Network one, Network other) =>
        HaveSameAir(one, other, other.Links) && one.Nodes.SequenceEqual(other.Nodes);

    /// <summary>
    /// Whether the reach sets of a network hold, number for number, for a later one. That may have more radios, and at
    /// the ends of its lists more wires and more nodes that have no place.
    /// </summary>
    public static bool KeepsReachSets(Network before, Network now) =>
        now.Links.Length >= before.Links.Length && now.Nodes.Length >= before.Nodes.Length
        && HaveSameAir(before, now, now.Links[..before.Links.Length])
        && All(before.Nodes, now.Nodes[..before.Nodes.Length], (old, own) => old == own with { Radios = old.Radios })
        && now.Links[before.Links.Length..].All(link => link.Wired)
        && now.Nodes[before.Nodes.Length..].All(node => node.Place is null);

    /// <summary>Whether they pose the same problem, with the same numbers for nodes, links and flows.</summary>
    public static bool AreSame(Network one, Network other) =>
        one.MaxMin == other.MaxMin && All(one.Links, other.Links, AreSame) && All(one.Flows, other.Flows, AreSame)
        && HaveSameReach(one, other);

    /// <param name="links">Those of the other network that stand for the first's.</param>
    private static bool HaveSameAir(Network one, Network other, ImmutableArray<NetworkLink> links) =>
        All(one.Links, links, one.IsSummed ? AreSame : HaveSameLayout) && one.Channels == other.Channels
        && AreSame(one.Interference, other.Interference);

    private static bool HaveSameLayout(NetworkLink one, NetworkLink other) =>
        (one.Source, one.Target, one.Wired, one.Usable) == (other.Source, other.Target, other.Wired, other.Usable);

    private static bool AreSame(NetworkLink one, NetworkLink other) =>
        one.ChannelCapacities.SequenceEqual(other.ChannelCapacities)
        && one == other with { ChannelCapacities = one.ChannelCapacities };

    /// <summary>Routes come from a call's options, and not from its scenario.</summary>
    private static bool AreSame(NetworkFlow one, NetworkFlow other) =>
        one.Sources.SequenceEqual(other.Sources) && one.Destinations.SequenceEqual(other.Destinations)
        && one.Path.SequenceEqual(other.Path) && one == other with
        {
            Sources = one.Sources,
            Destinations = one.Destinations,
            Path = one.Path,
            Routes = one.Routes,
        };

    private static bool AreSame(InterferenceSettings one, InterferenceSettings other) =>
        AreSameSet(one.MeasuredConflicts, other.MeasuredConflicts) && AreSameSet(one.PathLosses, other.PathLosses)
        && AreSameSet(one.AudiblePairs, other.AudiblePairs) && one == other with
        {
            MeasuredConflicts = one.MeasuredConflicts,
            PathLosses = one.PathLosses,
            AudiblePairs = one.AudiblePairs,
        };

    private static bool AreSameSet<T>(ImmutableArray<T> one, ImmutableArray<T> other) =>
        one.SequenceEqual(other) || one.ToHashSet().SetEquals(other);

    private static bool All<T>(ImmutableArray<T> one, ImmutableArray<T> other, Func<T, T, bool> areAlike) =>
        one.Length == other.Length && Enumerable.Range(0, one.Length).All(index =>
            ReferenceEquals(one[index], other[index]) || areAlike(one[index], other[index]));
}
