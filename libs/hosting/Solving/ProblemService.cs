using Google.Protobuf;
using Grpc.Core;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Hosting;

/// <summary>Every problem's service has the same two calls, and differs only in its name.</summary>
public static class ProblemService
{
    public static void MapProblem(this WebApplication app, Problem problem)
    {
        var (solver, name) = (app.Services.GetRequiredService<ISolver>(), $"mesh.v1.{problem}Service");
        app.MapService(binder =>
        {
            binder.AddMethod(
                new(MethodType.ServerStreaming, name, "Solve", Of(SolveRequest.Parser), Of(SolveEvent.Parser)),
                (SolveRequest request, IServerStreamWriter<SolveEvent> events, ServerCallContext call) =>
                    solver.SolveAsync(problem, request, events, call.CancellationToken));
            binder.AddMethod(
                new Method<TrackRequest, TrackEvent>(
                    MethodType.DuplexStreaming, name, "Track", Of(TrackRequest.Parser), Of(TrackEvent.Parser)),
                (requests, events, call) => solver.TrackAsync(problem, requests, events, call.CancellationToken));
        });
    }

    private static Marshaller<T> Of<T>(MessageParser<T> parser)
        where T : IMessage<T> => new(
        (message, context) =>
        {
            context.SetPayloadLength(message.CalculateSize());
            message.WriteTo(context.GetBufferWriter());
            context.Complete();
        },
        context => parser.ParseFrom(context.PayloadAsReadOnlySequence()));
}
