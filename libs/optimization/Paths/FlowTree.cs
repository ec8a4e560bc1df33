using System.Collections.Immutable;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>Flows that one search serves, because they share their sources or, backwards, their destinations.</summary>
public sealed class FlowTree(ImmutableArray<int> roots, bool backwards)
{
    public ImmutableArray<int> Roots => roots;

    public bool Backwards => backwards;

    public List<int> Flows { get; } = [];

    /// <summary>How many flows have these roots, whether or not they joined.</summary>
    internal int Candidates { get; set; }

    /// <summary>A flow's other ends.</summary>
    public ImmutableArray<int> LeavesOf(NetworkFlow flow) => backwards ? flow.Sources : flow.Destinations;
}
