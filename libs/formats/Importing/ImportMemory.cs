using Mesh.V1;

namespace Mesh.Formats;

/// <summary>
/// What one import settled by the order of its file, so that the next version of the file can be read alike.
/// </summary>
internal sealed class ImportMemory
{
    /// <summary>By alias, the node that got it.</summary>
    public Dictionary<string, string> Aliases { get; } = [];

    /// <summary>What counts of each node that is listed more than once.</summary>
    public Dictionary<string, ListedNode> MergedNodes { get; } = [];

    public Dictionary<(string Source, string Target), ListedExit> Exits { get; } = [];

    /// <summary>The keys of each list that a reader has passed to <see cref="TopologyBuilder.InOldOrder"/>.</summary>
    public List<List<object>> ReaderLists { get; } = [];

    public List<ListedLink> Listed { get; set; } = [];

    /// <summary>Each with the id of its link; null if it is dead.</summary>
    public List<(ListedLink Direction, string? Id)> Directions { get; } = [];

    public Dictionary<(string Node, string Interface), int> Channels { get; } = [];

    /// <summary>The rows of the flows table that give no id: each flow under its plain name, and its id.</summary>
    public List<(Flow Plain, string Id)> UnnamedFlows { get; } = [];

    /// <summary>The cells of that table that have named one node, and so are no lists once it is gone.</summary>
    public HashSet<string> WholeNames { get; } = [];
}
