using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>Finds settings that would be passed over in silence, such as a misspelt key.</summary>
public static class SettingNames
{
    /// <summary>A name that ends in a colon is a section. The readers of most refuse what they do not know.</summary>
    private static readonly string[]
        OfAll = ["Urls", "MetricsPort", "LogFormat", "Logging:", "Limits:", "Load:", "Peers:", "Shutdown:GraceSeconds"],
        OfWorkers = ["Interference", "Track:HeartbeatSeconds", "Cache:"],
        OfGateway =
        [
            "HttpPort", "ApiKeys", "ApiKeysFile", "AllowAnonymous", "Tls:Certificate", "Tls:Key",
            "ActivityTimeoutSeconds", "HealthCheckSeconds", "PoolsFile", "Pools:",
            .. typeof(V1.PlanService).Assembly.GetExportedTypes()
                .Where(type => type.Name.EndsWith("Service", StringComparison.Ordinal))
                .Select(service => $"Services:{service.Name}"),
        ],
        OfOtherPrograms = ["API_KEY", "NS3_DRIVER"];

    /// <summary>One sentence for each unknown or empty setting. None quotes a value, which may be a secret.</summary>
    /// <param name="variables">Services may share them, so those of another service are let be.</param>
    public static IEnumerable<string> Warnings(IConfiguration variables, string[] args, bool isGateway)
    {
        string[] own = [.. OfAll, .. isGateway ? OfGateway : OfWorkers];

        // An argument that ends the line with no value would be dropped.
        var arguments = new ConfigurationBuilder().AddCommandLine([.. args, ""]).Build();
        foreach (var (name, value) in Given(arguments))
        {
            if (!IsAmong(name, own))
                yield return $"--{name} is no setting that this service knows.";
            else if (value.Length == 0)
                yield return $"--{name} is empty, and so has no effect.";
        }

        for (var index = 0; index < args.Length; index++)
        {
            if (args[index].Contains('='))
                continue;
            if (args[index].StartsWith("--", StringComparison.Ordinal) || args[index].StartsWith('/'))
                index++;
            else
                yield return $"Argument {index + 1} is not of the form --NAME=VALUE, and is ignored.";
        }

        var hasKeys = (arguments["ApiKeys"] ?? variables["ApiKeys"])?.Length > 0
            || (arguments["ApiKeysFile"] ?? variables["ApiKeysFile"])?.Length > 0;
        if (isGateway && !hasKeys && variables["API_KEY"] is not null)
            yield return "MESH_API_KEY is for clients, and the gateway has no key. Set MESH_ApiKeys.";
        foreach (var (name, value) in Given(variables))
        {
            var variable = ServiceSettings.Prefix + name.Replace(":", "__");
            if (!IsAmong(name, [.. OfAll, .. OfWorkers, .. OfGateway, .. OfOtherPrograms]))
                yield return $"{variable} is no setting that Mesh knows.";
            else if (value.Length == 0 && IsAmong(name, own) && arguments[name] is null)
                yield return $"{variable} is empty, and so has no effect.";
        }
    }

    private static IEnumerable<(string Name, string Value)> Given(IConfiguration settings) =>
        from setting in settings.AsEnumerable()
        where setting.Value is not null
        orderby setting.Key
        select (setting.Key, setting.Value);

    private static bool IsAmong(string name, string[] known) => name.StartsWith("OTEL_", StringComparison.Ordinal)
        || known.Any(one => one.EndsWith(':')
            ? name.StartsWith(one, StringComparison.OrdinalIgnoreCase)
            : name.Equals(one, StringComparison.OrdinalIgnoreCase));
}
