namespace Mesh.Formats;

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

    /// <summary>What the target receives of the source.</summary>
    public double? SignalDbm { get; init; }

    /// <summary>The file's name for the channel.</summary>
    public string? Channel { get; init; }

    /// <summary>
    /// Why it is not on the air at all. The ends of a link that is merely dead still hear each other.
    /// </summary>
    public string? Absence { get; init; }

    /// <summary>It says nothing of the other direction, which works only if it is listed too.</summary>
    public bool OneWay { get; init; }

    public bool Wired { get; init; }

    /// <summary>Its metric has the value of a cable. Unlike a type, that may show in one direction alone.</summary>
    public bool HasCableMark { get; init; }

    /// <summary>The radio, sector or port at the source; null if the file does not say.</summary>
    public string? SourceInterface { get; init; }

    /// <inheritdoc cref="SourceInterface"/>
    public string? TargetInterface { get; init; }

    /// <summary>
    /// The interfaces are only other addresses of the ends. They tell links apart, but show no radios.
    /// </summary>
    public bool IsByAlias { get; init; }

    /// <summary>How the source sends to the target.</summary>
    public ListedExit Exit { get; init; }

    /// <summary>How the target sends to the source.</summary>
    public ListedExit ReverseExit { get; init; }

    public ListedLink Absent(string why) => this with { Delivery = 0, ReverseDelivery = null, Absence = why };

    public ListedLink Reversed() => this with
    {
        Source = Target,
        Target = Source,
        Delivery = ReverseDelivery,
        ReverseDelivery = Delivery,
        SourceInterface = TargetInterface,
        TargetInterface = SourceInterface,
        Exit = ReverseExit,
        ReverseExit = Exit,
    };
}

/// <summary>The device and the next hop of one direction of a link; null where the file does not say.</summary>
internal readonly record struct ListedExit(string? Device, string? NextHop);
