using Mesh.Model;
using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>Settings come from variables such as <c>MESH_Limits__MaxNodes</c>, and arguments override them.</summary>
public static class ServiceSettings
{
    public static IConfiguration From(string[] args) =>
        new ConfigurationBuilder().AddEnvironmentVariables("MESH_").AddCommandLine(args).Build();

    /// <exception cref="InvalidOperationException">A limit is misspelt, or is not a number.</exception>
    public static Limits ReadLimits(IConfiguration settings) =>
        settings.GetSection(nameof(Limits)).Get<Limits>(binder => binder.ErrorOnUnknownConfiguration = true) ?? new();
}
