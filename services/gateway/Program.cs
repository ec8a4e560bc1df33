using Grpc.Reflection;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Gateway;

/// <summary>The one address that clients know. It signs them in, and passes each call to a worker.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new("gateway", DefaultPorts.Gateway, Register, Map);

    private static Task<int> Main(string[] args) => Host.RunAsync(args);

    private static void Register(IServiceCollection services) => services
        .AddSingleton<GatewaySettings>()
        .AddHostedService<FileWatch>()
        .AddProxy()
        .AddRequestRoom()
        .AddSingleton<RestBodies>()
        .AddSingleton<RestApi>()
        .AddSingleton<Page>()
        .AddSingleton(_ => new ReflectionServiceImpl(Contract.Names, Contract.Symbols))
        .AddSingleton(_ => new ReflectionV1ServiceImpl(Contract.Names, Contract.Symbols))
        .AddOptions<KestrelServerOptions>()
        .PostConfigure<GatewaySettings>((kestrel, settings) => settings.Listeners.Open(kestrel));

    private static void Map(WebApplication app)
    {
        var keys = app.Services.GetRequiredService<GatewaySettings>().Keys;
        if (keys.Current.Required)
            app.Use(new SignIn(keys).CheckAsync);
        // The listeners have read this setting; left in place, it would make the server warn that they override it.
        app.Configuration[WebHostDefaults.ServerUrlsKey] = "";

        app.MapProxy();
        app.MapGet(OpenApi.Path, OpenApi.ServeAsync);
        app.Map("/v1/{**call}", RestApi.RefuseUnknownAsync);
        app.MapGet("/", context => PageOf(context).ServeAsync(context.Response)).AllowAnonymous();
        app.MapPost("/page/outline", context => PageOf(context).OutlineAsync(context));
        app.MapHealthChecks("/healthz", new() { Predicate = check => !check.Tags.Contains(ServiceHost.PeerTag) })
            .AllowAnonymous();
        app.MapService<MethodCatalog>(MethodService.BindService);
        app.MapGrpcService<ReflectionServiceImpl>();
        app.MapGrpcService<ReflectionV1ServiceImpl>();
    }

    private static Page PageOf(HttpContext context) => context.RequestServices.GetRequiredService<Page>();
}
