using System.Net.Sockets;
using Grpc.Core;
using Mesh.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>
/// One service, ready to run as a process or inside another. Every service gets the same frame: HTTP/2 on loopback,
/// gRPC health checks, <see cref="Limits"/> from configuration, exceptions turned into the contract's errors, and an
/// orderly <see cref="Shutdown"/>.
/// </summary>
/// <param name="name">What logs and errors call it.</param>
/// <param name="defaultPort">Its loopback port unless <c>--urls</c> says otherwise.</param>
/// <param name="register">Adds what its endpoints need.</param>
/// <param name="map">Maps its endpoints.</param>
public sealed class ServiceHost(
    string name, int defaultPort, Action<IServiceCollection> register, Action<WebApplication> map)
{
    /// <summary>Marks a health check of another service. It has a name of its own, and no part in readiness.</summary>
    public const string PeerTag = "peer";

    /// <summary>Past this a client holds calls back in silence. Workers refuse long before, with a reason.</summary>
    private const int MaxStreams = 100_000;

    /// <summary>A client that is silent for so long is pinged, and its calls are ended after as long again.</summary>
    private static readonly TimeSpan ClientKeepAlive = TimeSpan.FromSeconds(30);

    /// <summary>Runs until a signal ends it, under the <see cref="ServiceSettings"/>.</summary>
    /// <returns>The exit status.</returns>
    public async Task<int> RunAsync(string[] args)
    {
        try
        {
            var builder = CreateBuilder(args);
            builder.WebHost.UseUrls(builder.Configuration["Urls"] ?? $"http://127.0.0.1:{defaultPort}");
            builder.Logging
                .AddFilter("Microsoft", LogLevel.Warning).AddFilter("Grpc", LogLevel.Warning)
                .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.Critical)
                .AddFilter("Yarp", LogLevel.Warning).AddConfiguration(builder.Configuration.GetSection("Logging"))
                .AddSimpleConsole(console => console.SingleLine = true);
            var telemetry = builder.AddTelemetry(name);
            await using var app = Build(builder);
            var logger = app.Services.GetRequiredService<ILogger<ServiceHost>>();
            foreach (var warning in SettingNames.Warnings(ServiceSettings.From([]), args, name == "gateway"))
                logger.Misconfigured(warning);
            foreach (var warning in telemetry.Warnings)
                logger.Misconfigured(warning);
            await app.StartAsync();
            foreach (var url in app.Urls)
                logger.Listening(name, url);
            await app.WaitForShutdownAsync();
            return 0;
        }
        catch (Exception error) when (error is IOException or FormatException or InvalidOperationException)
        {
            await Console.Error.WriteLineAsync($"The {name} service cannot start: {error.Message}");
            return 1;
        }
    }

    /// <summary>
    /// Starts inside this process, leaving its console and its signals alone. The socket is the caller's to bind, so
    /// that services which need each other's addresses can all start at once.
    /// </summary>
    /// <param name="overrides">Registrations that go on top of the service's own.</param>
    public async Task<WebApplication> StartAsync(
        Socket listener, string[] args, Action<IServiceCollection>? overrides = null)
    {
        var builder = CreateBuilder(args);
        builder.WebHost.UseUrls($"http://{listener.LocalEndPoint}");
        builder.WebHost.UseSockets(sockets => sockets.CreateBoundListenSocket = at =>
            at.Equals(listener.LocalEndPoint) ? listener : SocketTransportOptions.CreateDefaultBoundListenSocket(at));
        builder.Services.AddSingleton<IHostLifetime, GuestLifetime>();
        overrides?.Invoke(builder.Services);
        var app = Build(builder);
        await app.StartAsync();
        return app;
    }

    private WebApplicationBuilder CreateBuilder(string[] args)
    {
        // Large messages are parsed on the pool; timers, progress and health checks must not wait for it to grow.
        ThreadPool.GetMinThreads(out var workers, out var ports);
        ThreadPool.SetMinThreads(Math.Max(workers, 2 * Environment.ProcessorCount + 8), ports);

        // The empty builder reads no file and watches no folder, and so starts faster.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Configuration.AddConfiguration(ServiceSettings.From(args));
        var limits = ServiceSettings.ReadLimits(builder.Configuration);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.ConfigureEndpointDefaults(endpoint => endpoint.Protocols = HttpProtocols.Http2);
            // The limit is on each message: a stream of them may be as long, and as quiet, as it likes.
            kestrel.Limits.MaxRequestBodySize = null;
            kestrel.Limits.MinRequestBodyDataRate = null;
            kestrel.Limits.Http2.MaxStreamsPerConnection = MaxStreams;
            kestrel.Limits.Http2.KeepAlivePingDelay = kestrel.Limits.Http2.KeepAlivePingTimeout = ClientKeepAlive;
        });
        builder.Services.AddSingleton(limits).AddSingleton(TrackSettings.Read(builder.Configuration)).AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = limits.MaxMessageBytes;
            grpc.IgnoreUnknownServices = true;
            grpc.Interceptors.Add<ErrorInterceptor>();
        });
        builder.Services.AddSingleton(TimeProvider.System).AddSingleton(PeerSettings.Read(builder.Configuration));
        AddHealthAndShutdown(builder.Services, ShutdownSettings.Read(builder.Configuration));
        register(builder.Services);
        return builder;
    }

    private void AddHealthAndShutdown(IServiceCollection services, ShutdownSettings settings)
    {
        services.AddSingleton(new Shutdown(settings)).AddSingleton<Drain>()
            .AddHostedService(provider => provider.GetRequiredService<Drain>())
            .Configure<HostOptions>(host => host.ShutdownTimeout = settings.Grace);
        services
            .AddGrpcHealthChecks(health =>
            {
                health.Services.Remove("");
                foreach (var whole in (string[])["", "readiness"])
                    health.Services.Map(whole, check => !check.Tags.Contains(PeerTag));
                health.Services.Map("liveness", check => check.Name == name);
            })
            .AddCheck(name, () => HealthCheckResult.Healthy())
            .AddCheck<Drain>("shutdown");
    }

    private WebApplication Build(WebApplicationBuilder builder)
    {
        var app = builder.Build();
        app.Use(app.Services.GetRequiredService<Drain>().CountAsync);
        if (app.Services.GetService<Intake>() is { } intake)
            app.Use(intake.AdmitAsync);
        app.Use(RefuseUnknownCallAsync);
        app.MapGrpcHealthChecksService();
        map(app);
        return app;
    }

    private Task RefuseUnknownCallAsync(HttpContext context, RequestDelegate next)
    {
        if (context.GetEndpoint() is not null || !GrpcError.Suits(context.Request))
            return next(context);
        GrpcError.Write(
            context.Response,
            RpcErrors.Create(
                StatusCode.Unimplemented, "UNKNOWN_CALL", $"The {name} service has no call {context.Request.Path}."));
        return Task.CompletedTask;
    }

    internal sealed class GuestLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
