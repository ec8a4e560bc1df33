using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

/// <summary>Where the gateway listens, and whom it lets in.</summary>
public sealed class GatewaySettings
{
    /// <exception cref="FormatException">A setting is wrong, or would open the gateway to strangers.</exception>
    /// <exception cref="IOException">A file that a setting names cannot be read.</exception>
    public GatewaySettings(IConfiguration settings)
    {
        Keys = ApiKeys.Read(settings);
        Listeners = new(settings);
        ActivityTimeout = ReadActivityTimeout(settings["ActivityTimeoutSeconds"]);
        if (!AllowsAnonymous(settings["AllowAnonymous"]) && !Keys.Required && Listeners.Exposed is { } host)
        {
            throw new FormatException(
                $"{host} is not a loopback address, and no API key is set. Set ApiKeys or ApiKeysFile; " +
                "or let anyone call, with AllowAnonymous=true (mesh serve: --allow-anonymous).");
        }
    }

    /// <summary>For a gateway that serves only its own process: cancels what the environment says about access.</summary>
    public static IReadOnlyList<string> Private { get; } =
        ["--ApiKeys=", "--ApiKeysFile=", "--HttpPort=", "--Tls:Certificate=", "--Tls:Key="];

    internal ApiKeys Keys { get; }

    internal Listeners Listeners { get; }

    /// <summary>How long a call may pass no message either way.</summary>
    internal TimeSpan ActivityTimeout { get; }

    private static TimeSpan ReadActivityTimeout(string? text) =>
        double.TryParse(text ?? "100", NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds)
        && seconds is >= 0.1 and <= 86_400
            ? TimeSpan.FromSeconds(seconds)
            : throw new FormatException($"ActivityTimeoutSeconds: must be from 0.1 to 86400, not \"{text}\".");

    private static bool AllowsAnonymous(string? text) => bool.TryParse(text ?? "false", out var allowed)
        ? allowed
        : throw new FormatException("AllowAnonymous: must be true or false.");
}
