using System.Text.Encodings.Web;
using System.Text.Json;

namespace Mesh.Cli;

/// <summary>A JSON object with one long list, written as the list arrives, since it may not fit in memory.</summary>
internal sealed class JsonListing : IDisposable
{
    private readonly Stream _stream;

    public JsonListing(Stream stream, string list)
    {
        _stream = stream;
        // Relaxed escaping keeps "a>b" readable; it still escapes control characters.
        Items = new(stream, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        Items.WriteStartObject();
        Items.WriteStartArray(list);
    }

    /// <summary>Stands inside the list. Flush it after each batch.</summary>
    public Utf8JsonWriter Items { get; }

    public void WriteStrings(string name, IEnumerable<string> values)
    {
        Items.WriteStartArray(name);
        foreach (var value in values)
            Items.WriteStringValue(value);
        Items.WriteEndArray();
    }

    /// <summary>Closes the object. A listing that breaks off is left open, so that nothing reads it as whole.</summary>
    public void Finish(IEnumerable<string> warnings, bool? truncated = null)
    {
        Items.WriteEndArray();
        WriteStrings(nameof(warnings), warnings);
        if (truncated is { } cut)
            Items.WriteBoolean(nameof(truncated), cut);
        Items.WriteEndObject();
        Items.Flush();
        _stream.WriteByte((byte)'\n');
    }

    public void Dispose()
    {
        Items.Dispose();
        _stream.Dispose();
    }
}
