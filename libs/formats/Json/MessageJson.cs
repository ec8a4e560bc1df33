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
        var text = SavedText.ToUtf8(bytes);
        limits.EnforceParsedBytes(ParsedSize.Of(text.Span));
        using var file = new JsonFile(text);
        return MessageReader.Read<T>(file);
    }

    /// <summary>A list of messages: bare, or as the one field of an object.</summary>
    /// <exception cref="InvalidInputException">As for one message.</exception>
    public static IReadOnlyList<T> ParseList<T>(ReadOnlyMemory<byte> bytes, string field)
        where T : IMessage, new()
    {
        using var file = new JsonFile(SavedText.ToUtf8(bytes));
        return MessageReader.ReadList<T>(file, field);
    }

    /// <summary>One field a line, and one line for each element of a list. No line break ends the text.</summary>
    /// <param name="withDefaults">Whether to write zeros and empty lists too, but for optional fields.</param>
    public static string Format(IMessage message, bool withDefaults = false) =>
        string.Concat(FormatInPieces(message, withDefaults, onOneLine: false));

    /// <summary>The same on one line.</summary>
    public static string FormatLine(IMessage message, bool withDefaults = false) =>
        string.Concat(FormatInPieces(message, withDefaults, onOneLine: true));

    /// <summary>The text of either, made as it is asked for.</summary>
    public static IEnumerable<string> FormatInPieces(IMessage message, bool withDefaults, bool onOneLine) =>
        new JsonLayout(withDefaults).Pieces(message, onOneLine ? JsonLayout.OneLine : 0);
}
