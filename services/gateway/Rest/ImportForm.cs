using Google.Protobuf;
using Mesh.Model;
using Mesh.V1;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Mesh.Gateway;

/// <summary>A file with its tables of nodes and flows, as the parts of a form.</summary>
internal static class ImportForm
{
    public static IReadOnlyList<string> Parts { get; } = ["file", "nodes", "flows"];

    /// <returns>Null if the body is no such form.</returns>
    public static ImportRequest? Read(ReadOnlyMemory<byte> body, HttpRequest http)
    {
        if (http.GetTypedHeaders().ContentType is not { Boundary.Length: > 0 } type
            || !type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        Dictionary<string, ByteString> parts = [];
        try
        {
            // The body is in memory, so nothing here waits.
            using var stream = new MemoryStream(body.ToArray());
            var reader = new MultipartReader($"{HeaderUtilities.RemoveQuotes(type.Boundary)}", stream);
            while (reader.ReadNextSectionAsync().GetAwaiter().GetResult() is { } section)
            {
                var name = $"{section.GetContentDispositionHeader()?.Name}";
                if (!Parts.Contains(name) || !parts.TryAdd(name, ByteString.FromStream(section.Body)))
                {
                    throw new InvalidInputException(
                        "body", "a form may have the parts file, nodes and flows, once each");
                }
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
        {
            throw new InvalidInputException("body", "is a broken form");
        }

        var request = new ImportRequest { File = parts.GetValueOrDefault("file", ByteString.Empty) };
        if (parts.TryGetValue("nodes", out var nodes))
            request.NodesTable = nodes;
        if (parts.TryGetValue("flows", out var flows))
            request.FlowsTable = flows;
        return request;
    }
}
