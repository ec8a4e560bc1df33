using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Google.Protobuf;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Messages as files: proto3 JSON, read strictly and written for people.</summary>
public static class MessageJson
{
    /// <exception cref="InvalidInputException">
    /// Broken JSON; or every unknown field, wrong type and repeated key, each with its path, line and id.
    /// </exception>
    public static T Parse<T>(ReadOnlyMemory<byte> bytes)
        where T : IMessage, new()
    {
        using var file = new JsonFile(SavedText.ToUtf8(bytes));
        return MessageReader.Read<T>(file);
    }

    /// <summary>The same, but first refuses what would take too much memory.</summary>
    public static T Parse<T>(ReadOnlyMemory<byte> bytes, Limits limits)
        where T : IMessage, new()
    {
        // About what the document's index and the message take together, for an object and for any other value.
        const long ObjectBytes = 200, ValueBytes = 52;
        var text = SavedText.ToUtf8(bytes);
        limits.EnforceParsedBytes(text.Length + ObjectBytes * text.Span.Count((byte)'{')
            + ValueBytes * (text.Span.Count((byte)',') + text.Span.Count((byte)'[')));
        using var file = new JsonFile(text);
        return MessageReader.Read<T>(file);
    }

    /// <summary>One field a line, and one line for each element of a list. No line break ends the text.</summary>
    /// <param name="withDefaults">Whether to write zeros and empty lists too, but for optional fields.</param>
    public static string Format(IMessage message, bool withDefaults = false) => Format(message, withDefaults, depth: 0);

    /// <summary>The same on one line.</summary>
    public static string FormatLine(IMessage message, bool withDefaults = false) =>
        Format(message, withDefaults, depth: 2);

    /// <param name="depth">Only the top two levels are spread over lines.</param>
    private static string Format(IMessage message, bool withDefaults, int depth)
    {
        var formatter = new JsonFormatter(JsonFormatter.Settings.Default.WithFormatDefaultValues(withDefaults));
        using var document = JsonDocument.Parse(formatter.Format(message));
        var text = new StringBuilder();
        Write(text, document.RootElement, depth);
        return text.ToString();
    }

    private static void Write(StringBuilder text, JsonElement value, int depth)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                WriteAll(text, "{}", value.EnumerateObject(), depth == 0 ? "\n" : null, member =>
                {
                    WriteString(text, member.Name);
                    Write(text.Append(": "), member.Value, depth + 1);
                });
                break;
            case JsonValueKind.Array:
                var spread = depth == 1 && value.GetArrayLength() > 0 && value[0].ValueKind != JsonValueKind.Number;
                var margin = spread ? "\n  " : null;
                WriteAll(text, "[]", value.EnumerateArray(), margin, item => Write(text, item, depth + 1));
                break;
            case JsonValueKind.String:
                WriteString(text, value.GetString()!);
                break;
            default:
                text.Append(value.GetRawText());
                break;
        }
    }

    /// <param name="margin">What starts the line of the closing bracket; null keeps all on one line.</param>
    private static void WriteAll<T>(
        StringBuilder text, string brackets, IEnumerable<T> items, string? margin, Action<T> write)
    {
        text.Append(brackets[0]);
        var any = false;
        foreach (var item in items)
        {
            if (any)
                text.Append(margin is null ? ", " : ",");
            if (margin is not null)
                text.Append(margin).Append("  ");
            write(item);
            any = true;
        }

        text.Append(any ? margin : null).Append(brackets[1]);
    }

    // Protobuf's own formatter would write the link a>b as a\u003eb. Control characters are still escaped.
    private static void WriteString(StringBuilder text, string value) =>
        text.Append('"').Append(JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(value)).Append('"');
}
