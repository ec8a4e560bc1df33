using Google.Protobuf.Reflection;
using Grpc.Health.V1;
using Mesh.V1;

namespace Mesh.Gateway;

/// <summary>What reflection lists. A worker would know only its own services, so the gateway answers for all.</summary>
internal static class Contract
{
    public static IEnumerable<ServiceDescriptor> Services => typeof(Scenario).Assembly.GetExportedTypes()
        .Select(type => type.GetProperty(nameof(PlanService.Descriptor)))
        .Where(property => property?.PropertyType == typeof(ServiceDescriptor))
        .Select(property => (ServiceDescriptor)property!.GetValue(null)!)
        .Append(Health.Descriptor);
}
