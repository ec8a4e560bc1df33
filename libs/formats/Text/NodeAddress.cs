using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Mesh.Formats;

/// <summary>A unicast address with the length of its network's prefix, as in <c>10.0.3.1/24</c>.</summary>
internal sealed record NodeAddress(IPAddress Address, int PrefixLength)
{
    public AddressFamily Family => Address.AddressFamily;

    public IPNetwork Network => new(Address, PrefixLength);

    /// <summary>The network of this address alone.</summary>
    public IPNetwork Host => new(Address, Bits(Address));

    /// <summary>False for the name of a whole network, such as <c>10.0.3.0/24</c>.</summary>
    public bool IsHost => PrefixLength >= Bits(Address) - 1 || !Network.BaseAddress.Equals(Address);

    /// <returns>Null if the text is no such address.</returns>
    public static NodeAddress? Parse(string text)
    {
        var parts = text.Split('/', 2);
        if (ParseHost(parts[0]) is not { } address)
            return null;
        if (parts.Length == 1)
            return new(address, Bits(address));
        return int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out var length)
            && length > 0 && length <= Bits(address) ? new(address, length) : null;
    }

    /// <summary>Stricter than <see cref="IPAddress"/>, which takes "7", "010.0.0.1", ports and any zone.</summary>
    /// <returns>Null if the text is no unicast address, or has a prefix.</returns>
    public static IPAddress? ParseHost(string? text)
    {
        const byte FirstMulticast = 224;
        if (!IPAddress.TryParse(text, out var address) || IPAddress.IsLoopback(address))
            return null;
        var usable = address.AddressFamily == AddressFamily.InterNetwork
            ? address.ToString() == text && address.GetAddressBytes()[0] is > 0 and < FirstMulticast
            : text.All(letter => char.IsAsciiHexDigit(letter) || letter == ':')
                && !address.IsIPv6Multicast && !address.Equals(IPAddress.IPv6Any) && !IsEui64(text);
        return usable ? address : null;
    }

    /// <summary>The hardware address of an 802.15.4 radio has eight groups too, but of two digits each.</summary>
    private static bool IsEui64(string text) =>
        text.Split(':') is { Length: 8 } groups && groups.All(group => group.Length == 2);

    private static int Bits(IPAddress address) => address.AddressFamily == AddressFamily.InterNetwork ? 32 : 128;
}
