using Mesh.Client;

namespace Mesh.Bench;

/// <summary>One paper's experiments. All are seeded, and none measures time.</summary>
internal interface IPaper
{
    /// <summary>What the command line calls it.</summary>
    string Name { get; }

    Task ReproduceAsync(MeshClient client, Report report);
}
