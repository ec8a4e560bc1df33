using System.Collections.Concurrent;
using System.Net;
using System.Threading.Channels;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Mesh.SystemTests;

internal sealed record ExportedSpan(string Service, string Name, string Trace, string Id, string Parent);

/// <summary>Listens on loopback for OTLP over gRPC, and keeps the spans.</summary>
internal sealed class Collector : IAsyncDisposable
{
    private const int FrameHeaderBytes = 5;

    private readonly Channel<ExportedSpan> _spans = Channel.CreateUnbounded<ExportedSpan>();
    private readonly WebApplication _server;

    public Collector()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
            kestrel.Listen(IPAddress.Loopback, 0, endpoint => endpoint.Protocols = HttpProtocols.Http2));
        _server = builder.Build();
        _server.Run(ReceiveAsync);
    }

    public ChannelReader<ExportedSpan> Spans => _spans.Reader;

    /// <summary>Which of "trace", "metrics" and "logs" have arrived.</summary>
    public ConcurrentDictionary<string, bool> Signals { get; } = [];

    public async Task<string> StartAsync()
    {
        await _server.StartAsync();
        return _server.Urls.Single();
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private async Task ReceiveAsync(HttpContext call)
    {
        using var body = new MemoryStream();
        await call.Request.Body.CopyToAsync(body);
        Signals[call.Request.Path.Value!.Split('.')[3]] = true;
        if (call.Request.Path == "/opentelemetry.proto.collector.trace.v1.TraceService/Export")
        {
            foreach (var span in Read(ByteString.CopyFrom(body.ToArray().AsSpan(FrameHeaderBytes))))
                _spans.Writer.TryWrite(span);
        }

        call.Response.ContentType = "application/grpc";
        await call.Response.Body.WriteAsync(new byte[FrameHeaderBytes]);
        call.Response.AppendTrailer("grpc-status", "0");
    }

    /// <summary>The numbers are those of the fields in OTLP's ExportTraceServiceRequest.</summary>
    private static IEnumerable<ExportedSpan> Read(ByteString request) =>
        from resourceSpans in Fields(request, 1)
        from attribute in Fields(Field(resourceSpans, 1), 1)
        where Field(attribute, 1).ToStringUtf8() == "service.name"
        from scopeSpans in Fields(resourceSpans, 2)
        from span in Fields(scopeSpans, 2)
        select new ExportedSpan(
            Service: Field(Field(attribute, 2), 1).ToStringUtf8(), Name: Field(span, 5).ToStringUtf8(),
            Trace: Hex(Field(span, 1)), Id: Hex(Field(span, 2)), Parent: Hex(Field(span, 4)));

    private static string Hex(ByteString id) => Convert.ToHexStringLower(id.Span);

    private static ByteString Field(ByteString message, int number) =>
        Fields(message, number).SingleOrDefault(ByteString.Empty);

    private static IEnumerable<ByteString> Fields(ByteString message, int number)
    {
        using var input = new CodedInputStream(message.ToByteArray());
        while (input.ReadTag() is not 0 and var tag)
        {
            if (WireFormat.GetTagFieldNumber(tag) == number)
                yield return input.ReadBytes();
            else
                input.SkipLastField();
        }
    }
}
