using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Mesh.V1;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>The REST calls in OpenAPI 3.0, made from the routes and the contract.</summary>
internal sealed class OpenApi
{
    public const string Path = "/v1/openapi.json";

    private const string Json = "application/json";

    private static readonly Lazy<string> Text = new(() => new OpenApi().Document().ToJsonString(new()
    {
        WriteIndented = true,
    }));

    private readonly JsonObject _schemas = [];

    public static Task ServeAsync(HttpContext context)
    {
        context.Response.ContentType = RestApi.Json;
        return context.Response.WriteAsync(Text.Value + "\n");
    }

    private static JsonObject Typed(string type, string? format = null) =>
        format is null ? new() { ["type"] = type } : new() { ["type"] = type, ["format"] = format };

    private static JsonObject Record(IEnumerable<(string Name, JsonNode Schema)> properties) =>
        new() { ["type"] = "object", ["properties"] = Map(properties) };

    private static JsonObject Map(IEnumerable<(string Name, JsonNode Value)> entries) =>
        new(entries.Select(entry => KeyValuePair.Create(entry.Name, (JsonNode?)entry.Value)));

    private static JsonObject Content(params (string Type, JsonNode Schema)[] kinds) =>
        Map(kinds.Select(kind => (kind.Type, (JsonNode)new JsonObject { ["schema"] = kind.Schema })));

    private static JsonObject Parameter(string name, string place, JsonNode schema) =>
        new() { ["name"] = name, ["in"] = place, ["schema"] = schema };

    private JsonObject Document() => new()
    {
        ["openapi"] = "3.0.3",
        ["info"] = new JsonObject
        {
            ["title"] = "Mesh",
            ["version"] = "v1",
            ["description"] = "Messages are those of mesh.v1, in proto3 JSON. The protos explain each field.",
        },
        ["paths"] = Map(RestCall.All.Select(call =>
            ($"/v1/{call.Key}", (JsonNode)new JsonObject { ["post"] = Operation(call.Key, call.Value) }))),
        ["security"] = new JsonArray(new JsonObject { ["apiKey"] = new JsonArray() }, new JsonObject()),
        ["components"] = new JsonObject
        {
            ["securitySchemes"] =
                new JsonObject { ["apiKey"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" } },
            ["schemas"] = _schemas,
        },
    };

    private JsonObject Operation(string name, RestCall call)
    {
        var (request, reply) = (call.Descriptor.InputType, call.Descriptor.OutputType);
        var isImport = request == ImportRequest.Descriptor;
        var options = request.Fields.InDeclarationOrder()
            .Where(field => isImport && field.FieldType != FieldType.Bytes);
        var answer = call.Events?.Fields.Last(RestCall.MayAnswer).MessageType ?? reply;
        return new()
        {
            ["operationId"] = name.Replace('/', '-'),
            ["summary"] = call.Descriptor.FullName,
            ["parameters"] = new JsonArray(
            [
                Parameter("mesh-worker", "header", Typed("string")),
                .. options.Select(field => Parameter(field.JsonName, "query", Schema(field))),
            ]),
            ["requestBody"] = new JsonObject { ["required"] = true, ["content"] = isImport ? Files() : Body(request) },
            ["responses"] = new JsonObject
            {
                ["200"] = new JsonObject
                {
                    ["description"] = "The answer; or, in JSON lines, each message of the stream.",
                    ["content"] = Content((Json, Schema(answer)), (RestApi.JsonLines, Schema(reply))),
                },
                ["default"] = new JsonObject
                {
                    ["description"] = "An error, whose details hold a google.rpc.ErrorInfo.",
                    ["content"] = Content((Json, Schema(Google.Rpc.Status.Descriptor))),
                },
            },
        };

        static JsonObject Files() => Content(
            ("application/octet-stream", File()),
            ("multipart/form-data", Record(ImportForm.Parts.Select(part => (part, File())))));

        static JsonNode File() => Typed("string", "binary");
    }

    /// <summary>A scenario alone will do where a request needs nothing else.</summary>
    private JsonObject Body(MessageDescriptor request) => Content((
        Json,
        request.FindFieldByName("scenario") is not null && request.FindFieldByName("plan") is null
            && request != AdviseRequest.Descriptor
            ? new JsonObject { ["anyOf"] = new JsonArray(Schema(request), Schema(Scenario.Descriptor)) }
            : Schema(request)));

    private JsonObject Schema(MessageDescriptor type)
    {
        if (type == Duration.Descriptor)
            return new() { ["type"] = "string", ["example"] = "1.5s" };
        if (type == Any.Descriptor)
            return new() { ["type"] = "object", ["additionalProperties"] = true };
        // The name is taken first, since a change may hold a batch of changes.
        if (_schemas.TryAdd(type.Name, null))
        {
            _schemas[type.Name] =
                Record(type.Fields.InDeclarationOrder().Select(field => (field.JsonName, (JsonNode)Schema(field))));
        }

        return new() { ["$ref"] = $"#/components/schemas/{type.Name}" };
    }

    private JsonObject Schema(FieldDescriptor field) =>
        field.IsMap ? new() { ["type"] = "object", ["additionalProperties"] = Item(field.MessageType.Fields[2]) }
        : field.IsRepeated ? new() { ["type"] = "array", ["items"] = Item(field) }
        : Item(field);

    private JsonObject Item(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Message => Schema(field.MessageType),
        FieldType.Enum => new()
        {
            ["type"] = "string",
            ["enum"] = new JsonArray([.. field.EnumType.Values.Select(value => value.Name)]),
        },
        FieldType.Bool => Typed("boolean"),
        FieldType.String => Typed("string"),
        FieldType.Bytes => Typed("string", "byte"),
        FieldType.Double => Typed("number", "double"),
        FieldType.Int32 => Typed("integer", "int32"),
        FieldType.Int64 => Typed("string", "int64"),
        _ => throw new NotSupportedException($"{field.FullName} is of a type that has no schema yet."),
    };
}
