using System.Text;
using System.Text.Json;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>A file that is being imported. It is parsed as JSON only once a reader asks for that.</summary>
/// <param name="bytes">Plain UTF-8.</param>
internal sealed class TopologyFile(ReadOnlyMemory<byte> bytes, ImportOptions options) : IDisposable
{
    private JsonFile? _json;

    public ReadOnlyMemory<byte> Bytes { get; } = WithoutHttpHeader(bytes);

    public ImportOptions Options => options;

    public string Text => field ??= Encoding.UTF8.GetString(Bytes.Span);

    public bool IsJson => JsonFile.OpensAnObject(Bytes.Span);

    /// <exception cref="InvalidInputException">The file is no JSON object, or is broken.</exception>
    public JsonFile Json => _json ??= IsJson
        ? new(JsonFile.QuoteNamedNumbers(Bytes))
        : throw new InvalidInputException("file", "must be a JSON object for this format");

    /// <summary>Null if the file is no JSON.</summary>
    public JsonElement? Root => IsJson ? Json.Root : null;

    /// <summary>Whether the first item of a list at the top has a field.</summary>
    public bool FirstHas(string list, string field) => JsonFile.Member(First(list), field) is not null;

    public JsonElement? First(string list) =>
        JsonFile.Member(Root, list) is { ValueKind: JsonValueKind.Array } items && items.GetArrayLength() > 0
            ? items[0]
            : null;

    /// <exception cref="InvalidInputException">A reader has complained of the JSON.</exception>
    public void ThrowIfRejected() => _json?.ThrowIfRejected();

    public void Dispose() => _json?.Dispose();

    /// <summary>
    /// olsrd's plugins answer even a bare socket with one. Its line ends stay, so that lines count true.
    /// </summary>
    private static ReadOnlyMemory<byte> WithoutHttpHeader(ReadOnlyMemory<byte> bytes)
    {
        if (!bytes.Span.StartsWith("HTTP/"u8))
            return bytes;
        var copy = bytes.ToArray();
        foreach (var line in bytes.Span.Split((byte)'\n'))
        {
            if (bytes.Span[line].Trim("\r "u8).IsEmpty)
                return copy;
            copy.AsSpan(line).Fill((byte)' ');
        }

        return bytes;
    }
}
