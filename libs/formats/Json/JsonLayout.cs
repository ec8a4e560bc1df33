using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Mesh.Formats;

/// <summary>
/// Lays proto3 JSON out for people: only the top two levels are spread over lines. A large message comes in pieces,
/// since its whole text would take some twenty times its size on the way.
/// </summary>
/// <param name="largeBytes">Above this size on the wire, a message is taken field by field.</param>
internal sealed class JsonLayout(bool withDefaults, int largeBytes = 64 << 10)
{
    /// <summary>The depth from which everything is on one line.</summary>
    public const int OneLine = 2;

    private readonly JsonFormatter _formatter =
        new(JsonFormatter.Settings.Default.WithFormatDefaultValues(withDefaults));

    public IEnumerable<string> Pieces(object value, int depth) => value switch
    {
        IMessage { Descriptor.File.Package: not "google.protobuf" } message when message.CalculateSize() > largeBytes =>
            Join("{}", depth == 0 ? "\n" : null, Fields(message).Select(field =>
                Pieces(field.Accessor.GetValue(message), depth + 1).Prepend($"\"{field.JsonName}\": "))),
        IList { Count: > 0 } list when list[0] is IMessage =>
            Join("[]", depth == 1 ? "\n  " : null, list.Cast<IMessage>().Select(item => Pieces(item, depth + 1))),
        _ => [Whole(value, depth)],
    };

    /// <param name="margin">What starts the line of the closing bracket; null keeps all on one line.</param>
    private static IEnumerable<string> Join(string brackets, string? margin, IEnumerable<IEnumerable<string>> items)
    {
        yield return brackets[..1];
        var any = false;
        foreach (var item in items)
        {
            yield return margin is null ? any ? ", " : "" : $"{(any ? "," : "")}{margin}  ";
            foreach (var piece in item)
                yield return piece;
            any = true;
        }

        yield return (any ? margin : null) + brackets[1..];
    }

    private static IEnumerable<string> Pieces(JsonElement value, int depth) => value.ValueKind switch
    {
        JsonValueKind.Object => Join("{}", depth == 0 ? "\n" : null, value.EnumerateObject().Select(member =>
            Pieces(member.Value, depth + 1).Prepend($"{Quote(member.Name)}: "))),
        JsonValueKind.Array => Join(
            "[]",
            depth == 1 && value.GetArrayLength() > 0 && value[0].ValueKind != JsonValueKind.Number ? "\n  " : null,
            value.EnumerateArray().Select(item => Pieces(item, depth + 1))),
        JsonValueKind.String => [Quote(value.GetString()!)],
        _ => [value.GetRawText()],
    };

    // Protobuf's own formatter would write the link a>b as a\u003eb. Control characters are still escaped.
    private static string Quote(string value) => $"\"{JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(value)}\"";

    /// <summary>Those that protobuf's formatter would write.</summary>
    private IEnumerable<FieldDescriptor> Fields(IMessage message)
    {
        var empty = message.Descriptor.Parser.ParseFrom([]);
        return message.Descriptor.Fields.InFieldNumberOrder().Where(field => field.HasPresence
            ? field.Accessor.HasValue(message)
            : withDefaults || !field.Accessor.GetValue(message).Equals(field.Accessor.GetValue(empty)));
    }

    private string Whole(object value, int depth)
    {
        using var compact = new StringWriter();
        _formatter.WriteValue(compact, value);
        using var document = JsonDocument.Parse(compact.ToString());
        return string.Concat(Pieces(document.RootElement, depth));
    }
}
