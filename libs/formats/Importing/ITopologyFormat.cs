using System.Text;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>One file format. A reader only passes on what its file says; the builder applies all defaults.</summary>
internal interface ITopologyFormat
{
    string Name { get; }

    bool Recognises(TopologyFile input);

    void Read(TopologyFile input, TopologyBuilder topology);
}

/// <param name="Bytes">Plain UTF-8.</param>
/// <param name="Json">The parsed bytes, if they hold a JSON object.</param>
internal sealed record TopologyFile(ReadOnlyMemory<byte> Bytes, JsonFile? Json, ReadOnlyMemory<byte>? NodesTable)
{
    public string Text => field ??= Encoding.UTF8.GetString(Bytes.Span);
}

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

    public bool Online { get; init; } = true;

    /// <summary>Other addresses by which links may name it.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>Its IP addresses and networks. An id or an alias that is an address need not be repeated.</summary>
    public IReadOnlyList<string> Addresses { get; init; } = [];
}

/// <summary>A link as a file lists it, between ids or aliases. An end that it leaves out is empty.</summary>
internal sealed record ListedLink(string Source, string Target)
{
    /// <summary>The delivery ratio from source to target: 0 if that direction is dead, null if not reported.</summary>
    public double? Delivery { get; init; }

    /// <summary>The same from target to source.</summary>
    public double? ReverseDelivery { get; init; }

    /// <summary>The delivery ratio from source to target on each channel, where the file tells them apart.</summary>
    public IReadOnlyList<double> ChannelDeliveries { get; init; } = [];

    /// <summary>Mbit/s without loss, in place of the default.</summary>
    public double? CapacityMbps { get; init; }

    /// <summary>It says nothing of the other direction, which works only if it is listed too.</summary>
    public bool OneWay { get; init; }

    public bool Wired { get; init; }

    /// <summary>What tells parallel links apart; null if the file does not say.</summary>
    public string? SourceInterface { get; init; }

    /// <inheritdoc cref="SourceInterface"/>
    public string? TargetInterface { get; init; }

    /// <summary>How the source sends to the target.</summary>
    public ListedExit Exit { get; init; }

    /// <summary>How the target sends to the source.</summary>
    public ListedExit ReverseExit { get; init; }
}

/// <summary>The device and the next hop of one direction of a link; null where the file does not say.</summary>
internal readonly record struct ListedExit(string? Device, string? NextHop);
