using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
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
    public static void AddTelemetry(this WebApplicationBuilder builder, string service)
    {
        builder.Configuration.AddInMemoryCollection(TelemetrySettings.StandardVariables(builder.Configuration));
        var settings = TelemetrySettings.Read(builder.Configuration);
        if (settings.JsonLogs)
            LogAsJson(builder.Logging);

        // OpenTelemetry is named only in the method below, so a service that exports nothing never loads it.
        if (settings.Otlp || settings.MetricsUrls.Count > 0)
            Export(builder.Services, service, settings);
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

    private static void Export(IServiceCollection services, string service, TelemetrySettings settings)
    {
        services.AddSingleton<IStartupFilter, FailedCalls>();
        var telemetry = services.AddOpenTelemetry()
            .ConfigureResource(resource => resource
                .AddService(
                    $"mesh-{service}", serviceVersion: typeof(Telemetry).Assembly.GetName().Version?.ToString(3))
                .AddEnvironmentVariableDetector())
            .WithMetrics(metrics => metrics
                .AddMeter(Source, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                .AddInstrumentation(provider =>
                    new LoadGauges(provider.GetRequiredService<IMeterFactory>(), provider.GetService<SolveGate>())));

        if (settings.MetricsUrls.Count > 0)
        {
            telemetry.WithMetrics(metrics => metrics.AddPrometheusExporter());
            services.AddSingleton(settings).AddHostedService<PrometheusEndpoint>();
        }

        if (settings.Otlp)
        {
            // The clients make their spans whether or not they are recorded: leaving one out would break the chain.
            telemetry.UseOtlpExporter().WithTracing(traces => traces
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
