using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;

namespace Mesh.Hosting;

/// <summary>
/// Serves <c>/metrics</c> from a server of its own. Scrapers speak HTTP/1.1 and hold no key, so their port must lead to
/// nothing else, and the service's port must not lead here.
/// </summary>
internal sealed partial class PrometheusEndpoint : IHostedService, IAsyncDisposable
{
    private readonly WebApplication _server;
    private readonly ILogger _logger;

    public PrometheusEndpoint(TelemetrySettings settings, string service, ILogger<PrometheusEndpoint> logger)
    {
        _logger = logger;
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().UseUrls([.. settings.MetricsUrls]);
        builder.Services.AddSingleton<IHostLifetime, ServiceHost.GuestLifetime>().AddOpenTelemetry()
            .ConfigureResource(resource => Telemetry.Describe(resource, service))
            .WithMetrics(metrics => metrics.AddMeters().AddPrometheusExporter());
        _server = builder.Build();
        _server.UseOpenTelemetryPrometheusScrapingEndpoint();
    }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await _server.StartAsync(cancellationToken);
        foreach (var url in _server.Urls)
            Serving(_logger, url);
    }

    public Task StopAsync(CancellationToken cancellationToken) => _server.StopAsync(cancellationToken);

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    [LoggerMessage(20, LogLevel.Information, "Metrics are at {Url}/metrics")]
    private static partial void Serving(ILogger logger, string url);
}
