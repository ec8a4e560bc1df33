namespace Mesh.Bench;

/// <summary>The heaviest independent set that a peer found.</summary>
/// <param name="Vertices">Numbered from 0.</param>
/// <param name="Bound">No set is heavier; infinite when the peer proved nothing.</param>
internal sealed record PeerSet(int[] Vertices, double Bound, double Seconds);
