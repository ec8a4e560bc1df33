using System.Text.Json;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Finds the path, the line and the node, link or flow of each complaint, in one pass over the text.</summary>
internal sealed class FaultLocator
{
    private readonly List<(string Path, Nesting? Owner, long Line, string Description)> _found = [];
    private Nesting? _level;

    /// <summary>
    /// The complaints as faults, in the order of the text, and one more if the text is not sound JSON.
    /// </summary>
    public static List<Fault> Locate(ReadOnlySpan<byte> text, IEnumerable<(int Offset, string Description)> complaints)
    {
        var locator = new FaultLocator();
        var waiting = new Queue<(int Offset, string Description)>(complaints.Distinct().OrderBy(one => one.Offset));
        var reader = new Utf8JsonReader(text, JsonFile.Syntax);
        var (line, counted) = (1, 0);
        try
        {
            while (reader.Read())
            {
                var start = (int)reader.TokenStartIndex;
                line += text[counted..start].Count((byte)'\n');
                counted = start;
                var word = reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName ? reader.GetString()
                    : reader.TokenType == JsonTokenType.Number && reader.TryGetInt64(out var number) ? $"{number}"
                    : null;
                locator.Enter(reader.TokenType, word);
                while (waiting.TryPeek(out var next) && next.Offset <= start)
                    locator.Add(line, waiting.Dequeue().Description);
                locator.Leave(reader.TokenType);
            }
        }
        catch (JsonException error)
        {
            locator.Add(error.LineNumber + 1 ?? line, Explain(error, text[(int)reader.BytesConsumed..]));
        }
        catch (InvalidOperationException)
        {
            locator.Add(line, "is not valid Unicode text; save the file as UTF-8");
        }

        return [.. locator._found.Select(fault => new Fault(
            fault.Path.Length > 0 ? fault.Path : "file",
            $"{fault.Owner?.Label}{fault.Description} (line {fault.Line})"))];
    }

    private static string Explain(JsonException error, ReadOnlySpan<byte> rest)
    {
        rest = rest.TrimStart(" \t\r\n,:-"u8);
        if (rest.StartsWith("NaN"u8) || rest.StartsWith("Infinity"u8))
            return $"must be a finite number, not {(rest[0] == 'N' ? "NaN" : "Infinity")}";
        if (rest.IsEmpty)
            return "broken JSON: the file ends too soon";

        // What follows these words is advice for programmers, and a position that counts from 0.
        var cause = error.Message.Split(
            [" LineNumber:", " which is not supported", " Change the reader"], 2, StringSplitOptions.None)[0];
        return $"broken JSON at column {error.BytePositionInLine + 1}: {cause.TrimEnd('.')}";
    }

    private void Enter(JsonTokenType token, string? word)
    {
        switch (token)
        {
            case JsonTokenType.StartObject or JsonTokenType.StartArray:
                _level?.BeginValue();
                _level = new(_level, token == JsonTokenType.StartArray);
                break;
            case JsonTokenType.EndObject or JsonTokenType.EndArray:
                _level = _level!.Parent;
                break;
            case JsonTokenType.PropertyName:
                _level!.Key = word;
                break;
            default:
                _level?.BeginValue();
                _level?.Remember(word);
                break;
        }
    }

    private void Leave(JsonTokenType token)
    {
        if (token is not (JsonTokenType.StartObject or JsonTokenType.StartArray or JsonTokenType.PropertyName))
            _level?.EndValue();
    }

    private void Add(long line, string description)
    {
        var path = "";
        Nesting? owner = null;
        for (var level = _level; level is not null; level = level.Parent)
        {
            path = level.Step + path;
            owner ??= level.Kind is null ? null : level;
        }

        _found.Add((path.TrimStart('.'), owner, line, description));
    }

    /// <summary>An open object or list. Its label is read last, since an id may follow the fault.</summary>
    private sealed class Nesting(Nesting? parent, bool isList)
    {
        private readonly bool _isList = isList;
        private int _index = -1;
        private string? _id, _source, _target;

        public Nesting? Parent => parent;

        public string? Key { get; set; }

        /// <summary>"node", "link" or "flow" for an element of such a list.</summary>
        public string? Kind { get; } =
            parent is { _isList: true, Parent.Key: "nodes" or "links" or "flows" } ? parent.Parent.Key[..^1] : null;

        public string Step => _isList ? _index < 0 ? "" : $"[{_index}]" : Key is null ? "" : $".{Key}";

        public string Label =>
            (_id ?? (_source is null || _target is null ? null : LinkIds.Between(_source, _target))) is { } id
                ? $"{Kind} \"{id}\": "
                : "";

        public void Remember(string? word)
        {
            if (Key is "id" or "node_id")
                _id ??= word;
            else if (Key == "source")
                _source ??= word;
            else if (Key == "target")
                _target ??= word;
        }

        public void BeginValue() => _index++;

        public void EndValue() => Key = null;
    }
}
