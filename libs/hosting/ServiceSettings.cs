using Mesh.Model;
using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>Settings come from variables such as <c>MESH_Limits__MaxNodes</c>, and arguments override them.</summary>
public static class ServiceSettings
{
    internal const string Prefix = "MESH_";

    public static IConfiguration From(string[] args) =>
        new ConfigurationBuilder().AddEnvironmentVariables(Prefix).AddCommandLine(args).Build();

    /// <exception cref="InvalidOperationException">A limit is misspelt, or is not a number.</exception>
    public static Limits ReadLimits(IConfiguration settings) =>
        Read<Limits>(settings, nameof(Limits)) is { MaxTimeLimitSeconds: > 0 } limits
            ? limits
            : throw new InvalidOperationException("Limits:MaxTimeLimitSeconds must be above 0.");

    /// <exception cref="InvalidOperationException">A setting is misspelt, or is not of its type.</exception>
    public static T Read<T>(IConfiguration settings, string section)
        where T : new()
    {
        var given = settings.GetSection(section);
        string[] known = [.. typeof(T).GetProperties().Select(property => property.Name)];
        return given.GetChildren().FirstOrDefault(one => !known.Contains(one.Key, StringComparer.OrdinalIgnoreCase))
            is { } stray
            ? throw new InvalidOperationException($"{stray.Path} is no setting; there is {string.Join(", ", known)}.")
            : given.Get<T>() ?? new();
    }
}
