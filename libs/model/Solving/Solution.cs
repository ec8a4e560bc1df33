namespace Mesh.Model;

/// <summary>A method's answer, by index. The host adds ids, loads, status and times to make a plan of it.</summary>
public sealed record Solution
{
    /// <summary>For each flow of the network, its paths; none for a flow that is not served.</summary>
    public required IReadOnlyList<IReadOnlyList<RoutedPath>> Paths { get; init; }

    public required double Objective { get; init; }

    /// <summary>Null where nothing is proven.</summary>
    public double? Bound { get; init; }

    /// <summary>Null where nothing is proven.</summary>
    public double? Gap { get; init; }

    /// <summary>The schedule, in any order.</summary>
    public IReadOnlyList<Transmission> Schedule { get; init; } = [];

    /// <summary>For each link, the objective gained per Mbit/s; null when the method has no prices.</summary>
    public IReadOnlyList<double>? LinkPrices { get; init; }

    /// <summary>For each link, the probability that it is tried in a slot; null where access is not random.</summary>
    public IReadOnlyList<double>? AccessProbabilities { get; init; }

    /// <summary>The nodes that have a price, in the network's order.</summary>
    public IReadOnlyList<NodePrice> NodePrices { get; init; } = [];

    /// <summary>
    /// What the method counted or measured, by camelCase names that users see. The same request must give the same
    /// values, so times do not belong here.
    /// </summary>
    public IReadOnlyDictionary<string, double> Statistics { get; init; } = new Dictionary<string, double>();

    /// <summary>Set when it is proven that the minimum rates cannot be met.</summary>
    public Shortfall? Shortfall { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>By flow, why it has no path although the network has a route for it.</summary>
    public IReadOnlyDictionary<int, string> Reasons { get; init; } = new Dictionary<int, string>();

    /// <summary>
    /// Whatever else the method wants to find again in <see cref="IMethod.Resolve"/>. It is never sent.
    /// </summary>
    public object? Memo { get; init; }

    public static Solution Infeasible(Network network, Shortfall shortfall) => new()
    {
        Paths = [.. network.Flows.Select(_ => Array.Empty<RoutedPath>())],
        Objective = 0,
        Shortfall = shortfall,
    };
}

/// <param name="Rate">Mbit/s.</param>
public sealed record RoutedPath(int[] Links, double Rate);

/// <summary>The objective gained for one more frame of a node's radios, and of its air on each channel.</summary>
public sealed record NodePrice(int Node, double Radios, IReadOnlyList<double> Air);

/// <summary>A link sending on a channel (from 0) for a stretch of the frame.</summary>
public readonly record struct Transmission(int Link, int Channel, double Start, double End)
{
    public double Length => End - Start;
}

/// <summary>Flows whose minimum rates cannot all hold, and the links that stand in the way.</summary>
/// <param name="AttainableShare">No plan gives each of the flows more than this share of its minimum.</param>
public sealed record Shortfall(IReadOnlyList<int> Flows, IReadOnlyList<int> Links, double AttainableShare);
