namespace Mesh.Formats;

/// <summary>One file format. A reader only passes on what its file says; the builder applies all defaults.</summary>
internal interface ITopologyFormat
{
    /// <summary>What <c>--input-format</c> calls it.</summary>
    string Name { get; }

    /// <summary>Whether the format is one that 802.11 meshes write.</summary>
    bool IsWifiMesh => false;

    bool Recognises(TopologyFile input);

    void Read(TopologyFile input, TopologyBuilder topology);
}
