using System.Text.Json;

namespace Mesh.Formats;

/// <summary>A JSON object as <see cref="Attributes"/>.</summary>
internal static class JsonAttributes
{
    /// <summary>The objects in which graph libraries keep what belongs to a node or an edge.</summary>
    private static readonly string[] Holders = ["data", "attributes", "properties", "metadata", "location", "position"];

    public static Attributes Of(JsonElement? item, string where) => new(where, [.. Values(item)]);

    /// <summary>
    /// A node's name, wherever it stands. D3 puts the whole node in a link, and NetworkX allows tuples.
    /// </summary>
    public static string Text(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => (JsonFile.Member(value, "id") ?? JsonFile.Member(value, "index"))?.ToString() ?? "",
        JsonValueKind.Array => string.Join(',', value.EnumerateArray()),
        _ => value.ToString(),
    };

    private static IEnumerable<(string, string)> Values(JsonElement? item) =>
        item is not { ValueKind: JsonValueKind.Object } known ? []
        : known.EnumerateObject().SelectMany(member => member.Value.ValueKind switch
        {
            JsonValueKind.Null => [],
            JsonValueKind.Object when Holders.Contains(member.Name, StringComparer.OrdinalIgnoreCase) =>
                Values(member.Value),
            JsonValueKind.Array when member.Name == "pos" && member.Value.GetArrayLength() >= 2 =>
                [("x", Text(member.Value[0])), ("y", Text(member.Value[1]))],
            _ => [(member.Name, Text(member.Value))],
        });
}
