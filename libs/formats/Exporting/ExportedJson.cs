using System.Text.Json;
using System.Text.Json.Serialization;

namespace Mesh.Formats;

/// <summary>JSON for other tools. The default encoder escapes markup and control characters in users' text.</summary>
internal static class ExportedJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static string Write(object document) => JsonSerializer.Serialize(document, Options) + "\n";
}
