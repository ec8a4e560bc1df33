using Google.Protobuf.Reflection;
using Google.Rpc;
using Grpc.Health.V1;
using Grpc.Reflection;
using Mesh.V1;

namespace Mesh.Gateway;

/// <summary>What reflection lists. A worker would know only its own services, so the gateway answers for all.</summary>
internal static class Contract
{
    public static IReadOnlyList<ServiceDescriptor> Services { get; } =
    [
        .. typeof(Scenario).Assembly.GetExportedTypes()
            .Select(type => type.GetProperty(nameof(PlanService.Descriptor)))
            .Where(property => property?.PropertyType == typeof(ServiceDescriptor))
            .Select(property => (ServiceDescriptor)property!.GetValue(null)!),
        Health.Descriptor,
    ];

    public static IEnumerable<string> Names => Services.Select(service => service.FullName);

    /// <summary>With the types of errors' details, which no service imports.</summary>
    public static SymbolRegistry Symbols => SymbolRegistry.FromFiles(
        [.. Services.Select(service => service.File), StatusReflection.Descriptor, ErrorDetailsReflection.Descriptor]);

    /// <summary>Whether the caller of this path may go on sending.</summary>
    public static bool IsSession(string path) => Services.SelectMany(service => service.Methods)
        .Any(method => method.IsClientStreaming && path == $"/{method.Service.FullName}/{method.Name}");
}
