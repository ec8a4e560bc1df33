using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>
/// A parsed JSON file that gathers its reader's complaints. A complaint is only an offset until it is thrown, so that
/// a sound file pays nothing for paths and line numbers.
/// </summary>
internal sealed partial class JsonFile : IDisposable
{
    /// <summary>People leave comments and trailing commas in the files that they edit.</summary>
    public static readonly JsonReaderOptions Syntax =
        new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true };

    private readonly ReadOnlyMemory<byte> _text;
    private readonly JsonDocument _document;
    private readonly List<(int Offset, string Description)> _complaints = [];

    /// <exception cref="InvalidInputException">The bytes are not JSON in UTF-8.</exception>
    public JsonFile(ReadOnlyMemory<byte> bytes)
    {
        _text = bytes;

        // The parser lets broken text through, to fail when the string is read.
        var text = _text.Span;
        if (!Utf8.IsValid(text) || text.IndexOf("\\ud"u8) >= 0 || text.IndexOf("\\uD"u8) >= 0)
        {
            if (FaultLocator.Locate(text, []) is [_, ..] faults)
                throw new InvalidInputException(faults);
        }

        try
        {
            _document = JsonDocument.Parse(
                _text, new()
                {
                    CommentHandling = Syntax.CommentHandling,
                    AllowTrailingCommas = Syntax.AllowTrailingCommas
                });
        }
        catch (JsonException)
        {
            throw new InvalidInputException(FaultLocator.Locate(text, []));
        }
    }

    public JsonElement Root => _document.RootElement;

    public static bool OpensAnObject(ReadOnlySpan<byte> text)
    {
        try
        {
            var reader = new Utf8JsonReader(text, Syntax);
            return reader.Read() && reader.TokenType == JsonTokenType.StartObject;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    /// <summary>Python writes NaN and Infinity bare, which is no JSON. In quotes they are.</summary>
    public static ReadOnlyMemory<byte> QuoteNamedNumbers(ReadOnlyMemory<byte> bytes) =>
        bytes.Span.IndexOf("NaN"u8) < 0 && bytes.Span.IndexOf("Infinity"u8) < 0 ? bytes
        : Encoding.UTF8.GetBytes(TextOrNamedNumber().Replace(
            Encoding.UTF8.GetString(bytes.Span), found => found.Value[0] is '"' or '/' ? found.Value : $"\"{found}\""));

    /// <summary>
    /// A member's value, in any letter case; null if it is absent or null, or the parent is no object.
    /// </summary>
    public static JsonElement? Member(JsonElement? parent, string name)
    {
        if (parent is not { ValueKind: JsonValueKind.Object } known)
            return null;
        if (!known.TryGetProperty(name, out var value))
        {
            value = known.EnumerateObject()
                .FirstOrDefault(member =>
                    Ascii.EqualsIgnoreCase(JsonMarshal.GetRawUtf8PropertyName(member), name)).Value;
        }

        return value.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined ? null : value;
    }

    /// <summary>Whether a member is this word, in any letter case.</summary>
    public static bool Says(JsonElement? parent, string name, string word) =>
        word.Equals(Member(parent, name)?.ToString().Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>The number in a value, quoted or not; null if there is no finite one.</summary>
    public static double? NumberIn(JsonElement? value)
    {
        var number = double.NaN;
        var parsed = value?.ValueKind switch
        {
            JsonValueKind.Number => value.Value.TryGetDouble(out number),
            JsonValueKind.String =>
                double.TryParse(value.Value.GetString(), NumberStyles.Float, CultureInfo.InvariantCulture, out number),
            _ => false,
        };
        return parsed && double.IsFinite(number) ? number : null;
    }

    /// <summary>
    /// A coordinate: null if absent, NaN if it is no number. A bad position is never a reason to refuse.
    /// </summary>
    public static double? Degrees(JsonElement? parent, string name) =>
        Member(parent, name) is { } value ? NumberIn(value) ?? double.NaN : null;

    public double? Number(JsonElement? parent, string name)
    {
        var value = Member(parent, name);
        var number = NumberIn(value);
        if (value is not null && number is null)
            RejectType(value.Value, "a finite number");
        return number;
    }

    /// <summary>
    /// A link's value under some <see cref="LinkMetric"/>: 0 or more, perhaps infinite; null if unknown.
    /// </summary>
    public double? Cost(JsonElement? parent, string name)
    {
        if (Member(parent, name) is not { } value || value.ToString() == "NaN")
            return null;
        var cost = Numerals.IsInfinity(value.ToString()) ? double.PositiveInfinity : Number(parent, name);
        if (cost < 0)
            RejectType(value, "0 or more");
        return cost >= 0 ? cost : null;
    }

    public double? Share(JsonElement parent, string name)
    {
        var share = Member(parent, name)?.ToString() == "NaN" ? null : Number(parent, name);
        if (share is < 0 or > 1)
            RejectType(Member(parent, name)!.Value, "from 0 to 1");
        return share;
    }

    public bool? Flag(JsonElement? parent, string name)
    {
        if (Member(parent, name) is not { } value)
            return null;
        if (value.ValueKind is not (JsonValueKind.True or JsonValueKind.False))
            RejectType(value, "true or false");
        return value.ValueKind == JsonValueKind.True;
    }

    public string? Text(JsonElement? parent, string name) => Member(parent, name) is { } value ? Text(value) : null;

    /// <summary>A string, or a number as it is written.</summary>
    public string Text(JsonElement value)
    {
        if (value.ValueKind is not (JsonValueKind.String or JsonValueKind.Number))
            RejectType(value, "a string");
        return value.ToString();
    }

    public string RequiredText(JsonElement parent, string name)
    {
        var text = Text(parent, name);
        if (string.IsNullOrEmpty(text))
            Reject(parent, $"needs \"{name}\"");
        return text ?? "";
    }

    public IEnumerable<JsonElement> Items(JsonElement parent, string name)
    {
        if (Member(parent, name) is not { } list)
            return [];
        if (list.ValueKind == JsonValueKind.Array)
            return list.EnumerateArray();
        RejectType(list, "a list");
        return [];
    }

    /// <summary>The objects of a list that must be there.</summary>
    public List<JsonElement> Objects(JsonElement parent, string name)
    {
        if (Member(parent, name) is null)
            Reject(parent, $"needs \"{name}\"");
        List<JsonElement> objects = [];
        foreach (var item in Items(parent, name))
        {
            if (item.ValueKind == JsonValueKind.Object)
                objects.Add(item);
            else
                RejectType(item, "an object");
        }

        return objects;
    }

    public void Reject(JsonElement value, string description)
    {
        _ = _text.Span.Overlaps(JsonMarshal.GetRawUtf8Value(value), out var offset);
        _complaints.Add((offset, description));
    }

    public void RejectType(JsonElement value, string expected)
    {
        const int LongestQuote = 60;
        var found = value.ValueKind switch
        {
            JsonValueKind.Object => "an object",
            JsonValueKind.Array => "a list",
            _ when JsonMarshal.GetRawUtf8Value(value).Length > LongestQuote => "this long text",
            _ => value.GetRawText(),
        };
        Reject(value, $"must be {expected}, not {found}");
    }

    /// <exception cref="InvalidInputException">There was a complaint.</exception>
    public void ThrowIfRejected()
    {
        if (_complaints.Count > 0)
            throw new InvalidInputException(FaultLocator.Locate(_text.Span, _complaints));
    }

    public void Dispose() => _document.Dispose();

    [GeneratedRegex("""
        "(?>[^"\\]+|\\.)*"?|//.*|/\*(?s:.*?)(?:\*/|\z)|NaN|-?Infinity
        """)]
    private static partial Regex TextOrNamedNumber();
}
