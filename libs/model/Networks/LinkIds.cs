using Mesh.V1;

namespace Mesh.Model;

/// <summary>The ids of links that were given none.</summary>
public static class LinkIds
{
    public static string Between(string source, string target) => $"{source}>{target}";

    public static string IdOrDefault(this Link link) => link.Id.Length > 0 ? link.Id : Between(link.Source, link.Target);
}
