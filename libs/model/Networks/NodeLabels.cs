using Mesh.V1;

namespace Mesh.Model;

/// <summary>What people are shown for nodes.</summary>
public static class NodeLabels
{
    /// <summary>A node's name, with its id where the name does not tell it from the others.</summary>
    public static string[] Of(IReadOnlyList<Node> nodes)
    {
        var uses = nodes.CountBy(Plain).ToDictionary();
        return [.. nodes.Select(node => Plain(node) is var label && (label == node.Id || uses[label] == 1)
            ? label
            : $"{label} ({node.Id})")];

        // Some writers put a dash where there is no name.
        static string Plain(Node node) => node.Name.AsSpan().Trim("-–—?_. ").IsEmpty ? node.Id : node.Name.Trim();
    }
}
