namespace Mesh.Model;

/// <summary>Counts and lists of ids, as messages for people put them.</summary>
public static class Wording
{
    private const int Named = 5;

    /// <summary>"1 link", "1,200 links".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A count with its first few ids: <c>7 nodes ("a", "b", "c", "d", "e", …)</c>.</summary>
    public static string Some(string noun, IReadOnlyCollection<string> ids) =>
        $"{Count(ids.Count, noun)} ({string.Join(", ", ids.Take(Named).Select(id => $"\"{id}\""))}" +
        $"{(ids.Count > Named ? ", …" : "")})";
}
