using System.Net;
using System.Numerics;

namespace Mesh.Formats;

/// <summary>The networks that routers announce.</summary>
internal static class Prefixes
{
    /// <summary>
    /// Besides the two that hold everything: all global IPv6 addresses, IPv4 as olsrd maps it into IPv6, and the halves
    /// by which a VPN outbids a default route.
    /// </summary>
    private static readonly IPNetwork[] DefaultRoutes =
    [
        .. ((string[])["0.0.0.0/0", "::/0", "2000::/3", "::ffff:0:0/96", "0.0.0.0/1", "128.0.0.0/1"])
            .Select(text => IPNetwork.Parse(text)),
    ];

    public static bool IsDefaultRoute(string text) =>
        IPNetwork.TryParse(WithLength(text), out var network) && DefaultRoutes.Contains(network);

    /// <summary>Turns a mask, as in <c>10.0.0.0/255.0.0.0</c>, into a length.</summary>
    public static string WithLength(string text) =>
        text.Split('/') is [var address, var mask] && mask.Contains('.') && IPAddress.TryParse(mask, out var bits)
            ? $"{address}/{bits.GetAddressBytes().Sum(part => BitOperations.PopCount(part))}"
            : text;
}
