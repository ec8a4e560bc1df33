using Mesh.V1;

namespace Mesh.Formats;

/// <summary>A node as a file lists it.</summary>
internal sealed record ListedNode(string Id)
{
    public string? Name { get; init; }

    /// <summary>Degrees; NaN if the file has something there that is no number.</summary>
    public double? Latitude { get; init; }

    /// <inheritdoc cref="Latitude"/>
    public double? Longitude { get; init; }

    public Position? Position { get; init; }

    /// <summary>0 if the file does not say.</summary>
    public int Radios { get; init; }

    public bool Gateway { get; init; }

    public bool NoRelay { get; init; }

    public bool Online { get; init; } = true;

    /// <summary>Other addresses by which links may name it.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>Its IP addresses and networks. An id or an alias that is an address need not be repeated.</summary>
    public IReadOnlyList<string> Addresses { get; init; } = [];
}
