using System.Text.Json;
using Google.Protobuf.Reflection;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Tells a scenario with slips, which deserves an error for each, from the JSON of another program.</summary>
internal static class ScenarioShape
{
    /// <summary>Enough fields to judge by, and few enough to look each up by its spelling.</summary>
    private const int Sample = 50;

    public static bool Fits(TopologyFile input) => input.Root is { } root
        && IsMostly(root, Scenario.Descriptor)
        && (input.First("nodes") is not { ValueKind: JsonValueKind.Object } node || IsMostly(node, Node.Descriptor));

    /// <summary>Whether an object has a field that is no slip for one of the type's.</summary>
    public static bool HasForeignField(JsonElement? value, MessageDescriptor type) =>
        value is { ValueKind: JsonValueKind.Object } known && Members(known).Any(member => !IsOf(type, member));

    private static bool IsMostly(JsonElement value, MessageDescriptor type) =>
        Members(value).Sum(member => IsOf(type, member) ? 1 : -1) >= 0;

    private static IEnumerable<JsonProperty> Members(JsonElement value) => value.EnumerateObject().Take(Sample);

    private static bool IsOf(MessageDescriptor type, JsonProperty member) =>
        Spelling.Nearest(member.Name, type.Fields.InDeclarationOrder().Select(field => field.JsonName)) is not null;
}
