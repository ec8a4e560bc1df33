using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>What a service tells about itself. By default: lines of text, and nothing over the network.</summary>
/// <param name="MetricsUrls">Where Prometheus may scrape: the service's own hosts, at <c>MetricsPort</c>.</param>
internal sealed record TelemetrySettings(IReadOnlyList<string> MetricsUrls, bool JsonLogs)
{
    private static readonly string[] Signals = ["TRACES", "METRICS", "LOGS"];

    /// <summary>Whether these go to a collector.</summary>
    public (bool Traces, bool Metrics, bool Logs) Exports { get; private init; }

    public bool Otlp => Exports != default;

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>OpenTelemetry's own variables, which have no <c>MESH_</c>, less those that are overridden.</summary>
    public static List<KeyValuePair<string, string?>> StandardVariables(IConfiguration given) =>
    [
        .. new ConfigurationBuilder().AddEnvironmentVariables().Build().AsEnumerable()
            .Where(entry => entry.Key.StartsWith("OTEL_", StringComparison.Ordinal) && given[entry.Key] is null),
    ];

    /// <exception cref="FormatException">A setting is wrong.</exception>
    public static TelemetrySettings Read(IConfiguration settings) =>
        new(ScrapeUrls(settings), IsJson(settings["LogFormat"]))
        {
            Exports = (IsExported(settings, "TRACES"), IsExported(settings, "METRICS"), IsExported(settings, "LOGS")),
            Warnings = [.. Signals.Where(signal => Exporters(settings, signal).Except(["otlp", "none"]).Any())
                .Select(signal => $"OTEL_{signal}_EXPORTER: exporters other than otlp and none are ignored.")],
        };

    private static bool IsExported(IConfiguration settings, string signal) =>
        (HasCollector(settings, "OTEL_EXPORTER_OTLP_ENDPOINT")
            | HasCollector(settings, $"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"))
        && !"true".Equals(settings["OTEL_SDK_DISABLED"], StringComparison.OrdinalIgnoreCase)
        && Exporters(settings, signal).Contains("otlp");

    private static IEnumerable<string> Exporters(IConfiguration settings, string signal) =>
        (settings[$"OTEL_{signal}_EXPORTER"] ?? "").ToLowerInvariant()
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("otlp");

    // Given an address that it cannot read, the exporter would quietly use its default one.
    private static bool HasCollector(IConfiguration settings, string name) =>
        settings[name] is { Length: > 0 } address
        && (Uri.TryCreate(address, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? true
            : throw new FormatException($"{name}: needs an http or https address."));

    private static List<string> ScrapeUrls(IConfiguration settings)
    {
        if (settings["MetricsPort"] is not { Length: > 0 } given)
            return [];
        if (!ushort.TryParse(given, CultureInfo.InvariantCulture, out var port))
            throw new FormatException($"MetricsPort: \"{given}\" is not a port from 0 to 65535.");

        return
        [
            .. (settings["Urls"] ?? "")
                .Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(BindingAddress.Parse).Where(url => !url.IsUnixPipe && !url.IsNamedPipe)
                .Select(url => url.Host).DefaultIfEmpty("127.0.0.1").Distinct().Select(host => $"http://{host}:{port}"),
        ];
    }

    private static bool IsJson(string? format) => format?.ToUpperInvariant() switch
    {
        null or "" or "TEXT" => false,
        "JSON" => true,
        _ => throw new FormatException($"LogFormat: \"{format}\" is neither text nor json."),
    };
}
