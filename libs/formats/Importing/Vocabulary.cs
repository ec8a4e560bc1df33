namespace Mesh.Formats;

/// <summary>
/// The words by which files give types, states and roles. Each answer is null for a word that is not known.
/// </summary>
internal static class Vocabulary
{
    /// <summary>
    /// Tunnels count as cables: they use none of the mesh's air. Of several words, those that are known must agree.
    /// </summary>
    public static bool? IsCable(string? text) => NamesCable(text ?? "")
        ?? ((text ?? "").Split(' ', '-', '_', '/').Select(NamesCable).OfType<bool>().Distinct().ToList() is [var all]
            ? all
            : null);

    public static bool IsTotal(string word) => Spelling.Plain(word) is "total" or "totals" or "grandtotal" or "subtotal"
        or "sum" or "average" or "mean" or "summe" or "gesamt" or "totale" or "somme";

    /// <param name="isDesign">The file is the output of a planner, in which what is proposed is the network.</param>
    public static bool? IsUp(string? word, bool isDesign = false) => Spelling.Plain(word ?? "") switch
    {
        "proposed" => isDesign,
        "up" or "active" or "ok" or "working" or "online" or "alive" or "live" or "installed" or "existing"
            or "testing" or "enabled" or "connected" or "operational" or "true" or "yes" => true,
        "down" or "dead" or "inactive" or "offline" or "disabled" or "disconnected" or "broken" or "failed"
            or "planned" or "potential" or "candidate" or "building" or "reserved" or "backup"
            or "dropped" or "abandoned" or "removed" or "decommissioned" or "unavailable" or "unreachable"
            or "false" or "no" => false,
        _ => null,
    };

    /// <summary>Gephi and OLSRv2 use a link's type for other things.</summary>
    public static bool IsNoMedium(string word) =>
        Spelling.Plain(word) is "directed" or "undirected" or "node" or "local";

    public static bool IsGatewayRole(string? word) =>
        Spelling.Plain(word ?? "") is "gateway" or "gw" or "pop" or "uplink";

    public static bool IsClientRole(string? word) => Spelling.Plain(word ?? "") is "cn" or "client" or "cpe";

    private static bool? NamesCable(string word) => Spelling.Plain(word) switch
    {
        "wired" or "wire" or "cable" or "ethernet" or "eth" or "ether" or "lan" or "copper" or "fiber" or "fibre"
            or "optical" or "otherwired" or "dtd" or "xlink" or "vpn" or "tunnel" or "tun" or "virtual" or "fastd"
            or "l2tp" or "gre" or "vxlan" or "wireguard" or "openvpn" or "zerotier" => true,
        "radio" or "wireless" or "wifi" or "wlan" or "rf" or "mesh" or "wds" or "apclient" or "adhoc" or "ptp"
            or "ptmp" or "otherwireless" or "wirelessbackhaul" or "wirelessaccess" or "60ghz" or "5ghz"
            or "24ghz" => false,
        _ => null,
    };
}
