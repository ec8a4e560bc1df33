using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A replica's address, or a name whose every address is a replica.</summary>
/// <param name="Url">With the scheme that calls use.</param>
public sealed record PeerAddress(Uri Url, bool IsName)
{
    /// <exception cref="FormatException">It is no list of such addresses, with commas between them.</exception>
    public static PeerAddress[] Read(IConfigurationSection setting)
    {
        if (setting.GetChildren().Any())
            throw new FormatException($"{setting.Path}: give the addresses in one value, with commas between them.");
        return [.. (setting.Value ?? "").Split(',', StringSplitOptions.TrimEntries).Select(address =>
            (Uri.TryCreate(address, UriKind.Absolute, out var url) ? url : null) switch
            {
                { Scheme: "http" or "https" } => new PeerAddress(url!, IsName: false),
                { Scheme: "dns+http", Port: > 0 } => new(new($"http://{url!.Authority}"), IsName: true),
                _ => throw new FormatException(
                    $"{setting.Path}: \"{address}\" is not an http or https address, or dns+http://NAME:PORT."),
            }).Distinct()];
    }
}
