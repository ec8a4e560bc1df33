using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Mesh.Hosting;

/// <summary>Sends a service's traces, metrics and logs where the <see cref="TelemetrySettings"/> say.</summary>
internal static class Telemetry
{
    /// <summary>The name of Mesh's own meter and source of spans.</summary>
    public const string Source = "Mesh";

    /// <exception cref="FormatException">A setting is wrong.</exception>
    public static TelemetrySettings AddTelemetry(this WebApplicationBuilder builder, string service)
    {
        builder.Configuration.AddInMemoryCollection(TelemetrySettings.StandardVariables(builder.Configuration));
        var settings = TelemetrySettings.Read(builder.Configuration);
        if (settings.JsonLogs)
            LogAsJson(builder.Logging);

        // OpenTelemetry is named only in the methods below, so a service that exports nothing never loads it.
        if (settings.Otlp || settings.MetricsUrls.Count > 0)
            Export(builder, service, settings);
        return settings;
    }

    private static void LogAsJson(ILoggingBuilder logging) => logging
        .Configure(log =>
            log.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId)
        .AddJsonConsole(console =>
        {
            console.IncludeScopes = true;
            console.UseUtcTimestamp = true;
            console.TimestampFormat = "O";
        });

    /// <summary>The meters that are exported, and served to Prometheus.</summary>
    public static MeterProviderBuilder AddMeters(this MeterProviderBuilder metrics) =>
        metrics.AddMeter(Source, "Microsoft.AspNetCore.Hosting", "System.Runtime");

    public static void Describe(ResourceBuilder resource, string service) => resource
        .AddService($"mesh-{service}", serviceVersion: typeof(Telemetry).Assembly.GetName().Version?.ToString(3))
        .AddEnvironmentVariableDetector();

    private static void Export(WebApplicationBuilder builder, string service, TelemetrySettings settings)
    {
        var services = builder.Services;
        services.AddSingleton<IStartupFilter, FailedCalls>().AddHostedService<LoadGauges>();
        if (settings.MetricsUrls.Count > 0)
        {
            services.AddHostedService(provider =>
                ActivatorUtilities.CreateInstance<PrometheusEndpoint>(provider, settings, service));
        }

        if (!settings.Otlp)
            return;

        // This exporter takes all three signals or none, so one that is turned off is cut off at its source.
        var telemetry =
            services.AddOpenTelemetry().ConfigureResource(resource => Describe(resource, service)).UseOtlpExporter();
        if (!settings.Exports.Logs)
            builder.Logging.AddFilter<OpenTelemetryLoggerProvider>(null, LogLevel.None);
        if (settings.Exports.Metrics)
            telemetry.WithMetrics(metrics => metrics.AddMeters());
        else
            services.RemoveAll<MeterProvider>().RemoveAll<IMetricsListener>();
        if (settings.Exports.Traces)
        {
            // The clients make their spans whether or not they are recorded: leaving one out would break the chain.
            telemetry.WithTracing(traces => traces
                .AddAspNetCoreInstrumentation(server =>
                    server.Filter = call => !call.Request.Path.StartsWithSegments("/grpc.health.v1.Health"))
                .AddSource(Source, "Grpc.Net.Client", "System.Net.Http")
                .AddProcessor(new CallsOnly()));
        }
    }

    /// <summary>Drops the traces that no caller began, such as those of the gateway's probes of its workers.</summary>
    private sealed class CallsOnly : BaseProcessor<Activity>
    {
        public override void OnStart(Activity data)
        {
            if (data.Kind != ActivityKind.Server && data.ParentSpanId == default)
                data.ActivityTraceFlags &= ~ActivityTraceFlags.Recorded;
        }
    }
}
