using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

/// <summary>Where the gateway listens, whom it lets in, and where it sends them.</summary>
public sealed class GatewaySettings
{
    /// <exception cref="FormatException">A setting is wrong, or would open the gateway to strangers.</exception>
    /// <exception cref="IOException">A file that a setting names cannot be read.</exception>
    public GatewaySettings(IConfiguration settings)
    {
        Keys = new(settings, ["ApiKeysFile"], () => ApiKeys.Read(settings));
        Listeners = new(settings);
        ActivityTimeout = ReadSeconds(settings, "ActivityTimeoutSeconds", usual: 100, least: 0.1);
        HealthCheckInterval = ReadSeconds(settings, "HealthCheckSeconds", usual: 1, least: 0);
        Pools = new(settings, [PoolSettings.File], () => new(settings, this));
        if (!AllowsAnonymous(settings["AllowAnonymous"]) && !Keys.Current.Required && Listeners.Exposed is { } host)
        {
            throw new FormatException(
                $"{host} is not a loopback address, and no API key is set. Set ApiKeys or ApiKeysFile; " +
                "or let anyone call, with AllowAnonymous=true (mesh serve: --allow-anonymous).");
        }
    }

    /// <summary>
    /// For a gateway that serves only its own process: cancels what the environment says about access, and probes
    /// nothing, since other people's workers may be at the default ports.
    /// </summary>
    public static IReadOnlyList<string> Private { get; } =
    [
        "--ApiKeys=", "--ApiKeysFile=", "--HttpPort=", "--Tls:Certificate=", "--Tls:Key=", "--PoolsFile=",
        "--HealthCheckSeconds=0",
    ];

    internal Reloadable<ApiKeys> Keys { get; }

    internal Reloadable<PoolSettings> Pools { get; }

    internal Listeners Listeners { get; }

    /// <summary>How long a call may pass no message either way.</summary>
    internal TimeSpan ActivityTimeout { get; }

    /// <summary>How often each replica is probed; 0 if never.</summary>
    internal TimeSpan HealthCheckInterval { get; }

    private static TimeSpan ReadSeconds(IConfiguration settings, string name, double usual, double least) =>
        settings[name] is not { } text ? TimeSpan.FromSeconds(usual)
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds)
            && seconds >= least && seconds <= 86_400 ? TimeSpan.FromSeconds(seconds)
        : throw new FormatException($"{name}: must be from {least} to 86400, not \"{text}\".");

    private static bool AllowsAnonymous(string? text) => bool.TryParse(text ?? "false", out var allowed)
        ? allowed
        : throw new FormatException("AllowAnonymous: must be true or false.");
}
