using System.Collections;
using System.Globalization;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Mesh.Formats;

/// <summary>
/// Fills a message from proto3 JSON. Protobuf's own parser stops at the first fault, does not say where it is, and
/// lets a repeated key overwrite the first.
/// </summary>
internal sealed class MessageReader
{
    private readonly JsonFile _file;
    private readonly ImportNotes? _notes;
    private readonly Dictionary<MessageDescriptor, Dictionary<string, FieldDescriptor>> _fields = [];

    private MessageReader(JsonFile file, ImportNotes? notes) => (_file, _notes) = (file, notes);

    public static T Read<T>(JsonFile file, ImportNotes? notes = null)
        where T : IMessage, new()
    {
        var message = new MessageReader(file, notes).ReadMessage(file.Root, new T().Descriptor);
        file.ThrowIfRejected();
        return (T)message!;
    }

    public static List<T> ReadList<T>(JsonFile file, string field)
        where T : IMessage, new()
    {
        JsonElement? list = file.Root.ValueKind == JsonValueKind.Object ? null : file.Root;
        foreach (var member in list is null ? file.Root.EnumerateObject() : Enumerable.Empty<JsonProperty>())
        {
            if (Spelling.Plain(member.Name) != Spelling.Plain(field))
                file.Reject(member.Value, $"unknown field; the only field here is {field}");
            else if (list is not null)
                file.Reject(member.Value, "is given twice");
            else
                list = member.Value;
        }

        var (reader, type) = (new MessageReader(file, null), new T().Descriptor);
        List<T> messages = [];
        if (list is { ValueKind: JsonValueKind.Array } items)
            messages.AddRange(items.EnumerateArray().Select(item => reader.ReadMessage(item, type)).OfType<T>());
        else if (list is { } other)
            file.RejectType(other, "a list");
        file.ThrowIfRejected();
        return messages;
    }

    private IMessage? ReadMessage(JsonElement json, MessageDescriptor type)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            _file.RejectType(json, "an object");
            return null;
        }

        var message = (IMessage)Activator.CreateInstance(type.ClrType)!;
        var fields = FieldsOf(type);
        Span<bool> seen = stackalloc bool[type.Fields.InDeclarationOrder().Count];
        foreach (var member in json.EnumerateObject())
        {
            if (!fields.TryGetValue(member.Name, out var field)
                && !fields.TryGetValue(Spelling.Plain(member.Name), out field))
            {
                var known = type.Fields.InDeclarationOrder().Select(one => one.JsonName).ToList();
                _file.Reject(member.Value, Spelling.Nearest(member.Name, known) is { } meant
                    ? $"unknown field; did you mean \"{meant}\"?"
                    : $"unknown field; the fields here are {string.Join(", ", known)}");
                continue;
            }

            if (seen[field.Index])
                _file.Reject(member.Value, "is given twice");
            else if (IsHalfAPlace(field, member.Value))
                _notes?.Count("Dropped the position of", "node", $"{JsonFile.Member(json, "id")}", "it is half given");
            else if (member.Value.ValueKind != JsonValueKind.Null)
                Fill(message, field, member.Value);
            seen[field.Index] = true;
        }

        return message;
    }

    /// <summary>
    /// A coordinate that is left out is 0, as proto3 writes it. One that is null or NaN is not known.
    /// </summary>
    private static bool IsHalfAPlace(FieldDescriptor field, JsonElement json) =>
        field.ContainingOneof?.Name == "place" && json.ValueKind == JsonValueKind.Object
        && json.EnumerateObject().Any(one =>
            one.Value.ValueKind == JsonValueKind.Null || one.Value.ToString() == "NaN");

    private void Fill(IMessage message, FieldDescriptor field, JsonElement json)
    {
        if (field.RealContainingOneof?.Accessor.GetCaseFieldDescriptor(message) is { } rival)
        {
            _file.Reject(json, $"cannot be given together with {rival.JsonName}");
        }
        else if (field.IsMap)
        {
            FillMap((IDictionary)field.Accessor.GetValue(message), field.MessageType.FindFieldByName("value"), json);
        }
        else if (!field.IsRepeated)
        {
            if (ReadValue(json, field) is { } value)
                field.Accessor.SetValue(message, value);
        }
        else if (json.ValueKind == JsonValueKind.Array)
        {
            var list = (IList)field.Accessor.GetValue(message);
            foreach (var item in json.EnumerateArray())
            {
                if (ReadValue(item, field) is { } value)
                    list.Add(value);
            }
        }
        else
        {
            _file.RejectType(json, "a list");
        }
    }

    /// <summary>Every map of the contract has strings for keys.</summary>
    private void FillMap(IDictionary map, FieldDescriptor values, JsonElement json)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            _file.RejectType(json, "an object");
            return;
        }

        foreach (var member in json.EnumerateObject())
        {
            if (map.Contains(member.Name))
                _file.Reject(member.Value, "is given twice");
            else if (ReadValue(member.Value, values) is { } value)
                map.Add(member.Name, value);
        }
    }

    private object? ReadValue(JsonElement json, FieldDescriptor field)
    {
        if (field.FieldType == FieldType.Message && field.MessageType.File.Package != "google.protobuf")
            return ReadMessage(json, field.MessageType);

        var value = field.FieldType switch
        {
            FieldType.String => json.ValueKind is JsonValueKind.String or JsonValueKind.Number ? json.ToString() : null,
            FieldType.Bool => json.ValueKind is JsonValueKind.True or JsonValueKind.False ? json.GetBoolean() : null,
            FieldType.Double => JsonFile.NumberIn(json) ?? NamedNumber(json),
            FieldType.Int32 => (int?)Whole(json, int.MinValue, int.MaxValue),
            FieldType.Int64 => Whole(json, long.MinValue, long.MaxValue),
            FieldType.Enum => json.ValueKind == JsonValueKind.String
                ? Named(field.EnumType, json.GetString()!)?.Number
                : (int?)Whole(json, int.MinValue, int.MaxValue),
            FieldType.Message => WellKnown(json, field.MessageType),
            _ => throw new NotSupportedException($"No message of the contract has a field of type {field.FieldType}."),
        };
        if (value is null)
            _file.RejectType(json, Expected(field));
        return value;
    }

    /// <summary>By its full name, or without the prefix that all values share: "hop".</summary>
    private static EnumValueDescriptor? Named(EnumDescriptor type, string name) =>
        type.FindValueByName(name) ?? type.Values.FirstOrDefault(value => Spelling.Plain(value.Name) is var plain
            && (plain == Spelling.Plain(name) || plain == Spelling.Plain(type.Name + name)));

    private static string Expected(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.String => "a string",
        FieldType.Bool => "true or false",
        FieldType.Double => "a finite number",
        FieldType.Enum => $"one of {string.Join(", ", field.EnumType.Values.Skip(1).Select(value => value.Name))}",
        FieldType.Message => "a duration such as \"1.5s\"",
        FieldType.Int32 => "a whole number of 32 bits",
        _ => "a whole number of 64 bits",
    };

    private static double? NamedNumber(JsonElement json) => json.ToString() switch
    {
        "NaN" => double.NaN,
        "Infinity" => double.PositiveInfinity,
        "-Infinity" => double.NegativeInfinity,
        _ => null,
    };

    private static long? Whole(JsonElement json, long least, long most) =>
        decimal.TryParse(json.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && decimal.IsInteger(number) && number >= least && number <= most ? (long)number : null;

    private static object? WellKnown(JsonElement json, MessageDescriptor type)
    {
        try
        {
            return JsonParser.Default.Parse(json.GetRawText(), type);
        }
        catch (Exception error) when (error is InvalidProtocolBufferException or InvalidJsonException)
        {
            return null;
        }
    }

    private Dictionary<string, FieldDescriptor> FieldsOf(MessageDescriptor type)
    {
        if (_fields.TryGetValue(type, out var byName))
            return byName;
        _fields[type] = byName = [];
        foreach (var field in type.Fields.InDeclarationOrder())
            byName[field.Name] = byName[field.JsonName] = byName[Spelling.Plain(field.Name)] = field;
        return byName;
    }
}
