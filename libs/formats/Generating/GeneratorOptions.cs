using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>
/// How the nodes of a generated network lie. Every shape is connected, and has a radio range of 250 m.
/// </summary>
public enum Shape
{
    /// <summary>200 m apart, with a gateway at one end.</summary>
    Line,

    /// <summary>200 m apart on a circle, with one gateway.</summary>
    Ring,

    /// <summary>200 m apart in rows and columns, with a gateway in a corner.</summary>
    Grid,

    /// <summary>Densely scattered over a square, with links of 2 Mbit/s and flows between random pairs.</summary>
    Random,

    /// <summary>
    /// Sparsely scattered over a square, with faster links over shorter distances; 1 in 25 is a gateway.
    /// </summary>
    Backhaul,
}

/// <summary>What to generate. The same options give the same scenario.</summary>
public sealed record GeneratorOptions
{
    public Shape Shape { get; init; } = Shape.Random;

    /// <summary>2 to 20,000.</summary>
    public int Nodes { get; init; } = 50;

    /// <summary>
    /// The number of flows between random pairs of nodes. Default: one for every 20 nodes of a random network; the
    /// other shapes list none, so that every node downloads from any gateway.
    /// </summary>
    public int? Flows { get; init; }

    public int Seed { get; init; }

    /// <summary>Default: the range model, at 550 m, for a random network, and the hop model for the others.</summary>
    public InterferenceModel? Model { get; init; }

    /// <summary>
    /// The density of scattered nodes: how many are within range of one, on average and away from the edge; 5 to 100.
    /// Default: 17.5 in a random network, 7 in a backhaul.
    /// </summary>
    public double? Neighbours { get; init; }

    /// <summary>
    /// Pins each flow to a fewest-hop path of at most this many hops. Default: any route, any distance.
    /// </summary>
    public int? PinnedHops { get; init; }

    /// <summary>Gives half the flows a weight of 1, a quarter 2 and a quarter 5.</summary>
    public bool Weighted { get; init; }

    internal bool Scattered => Shape is Shape.Random or Shape.Backhaul;

    internal void Validate()
    {
        var (faults, limits) = (new Faults(), new Limits());
        var at = faults.Top;
        if (!Enum.IsDefined(Shape))
            at.Add("shape", $"unknown shape {Shape}");
        if (Model is { } model && !Enum.IsDefined(model))
            at.Add("model", $"unknown model {model}");
        at.Between("nodes", Nodes, 2, limits.MaxNodes);
        at.Between("flows", Flows ?? 1, 1, limits.MaxFlows);
        at.Between("pinnedHops", PinnedHops ?? 1, 1, limits.MaxNodes);

        // Below about 4.5, scattered nodes fall apart into small islands.
        if (Neighbours is { } neighbours)
            at.Between("neighbours", neighbours, 5, 100);
        if (Neighbours is not null && !Scattered)
            at.Add("neighbours", "only the shapes random and backhaul have a density");
        if ((Weighted || PinnedHops is not null) && Flows is null && Shape != Shape.Random)
            at.Add("flows", "give their number, or there are none to pin or weight");
        faults.ThrowIfAny();
    }
}
