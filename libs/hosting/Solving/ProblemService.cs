using Google.Protobuf;
using Grpc.Core;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Hosting;

/// <summary>The problems' services differ only in their names, and in whether they give advice.</summary>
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
            if (problem is not (Problem.Plan or Problem.Rates or Problem.Wifi))
                return;
            var adviser = app.Services.GetRequiredService<Adviser>();
            binder.AddMethod(
                new(MethodType.ServerStreaming, name, "Advise", Of(AdviseRequest.Parser), Of(AdviseEvent.Parser)),
                (AdviseRequest request, IServerStreamWriter<AdviseEvent> events, ServerCallContext call) =>
                    adviser.AdviseAsync(problem, request, events, call.CancellationToken));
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
