using System.Text.Json;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;
using IMethod = Mesh.Model.IMethod;

namespace Mesh.Hosting;

/// <summary>Tells what methods a worker has registered.</summary>
public sealed class MethodEndpoint(IEnumerable<IMethod> methods) : MethodService.MethodServiceBase
{
    public override Task<ListMethodsResponse> ListMethods(ListMethodsRequest request, ServerCallContext context) =>
        Task.FromResult(new ListMethodsResponse
        {
            Methods = { methods.GroupBy(method => method.Problem).SelectMany(rivals => rivals.Select(Describe)) },
        });

    private static OfferedMethod Describe(IMethod method, int rank) => new()
    {
        Problem = method.Problem,
        Name = method.Name,
        IsDefault = rank == 0,
        Options =
        {
            Enum.GetValues<Features>().Where(feature => (method.Features & feature) != 0)
                .Select(feature => JsonNamingPolicy.CamelCase.ConvertName($"{feature}")),
        },
    };
}
