using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>A call of the contract that takes one message, and so can be a POST.</summary>
/// <param name="Read">Makes the request from a body and the rest of what was posted.</param>
internal sealed record RestCall(
    string Service, string Method, Func<ReadOnlyMemory<byte>, HttpRequest, Limits, IMessage> Read)
{
    /// <summary>By their paths under <c>/v1/</c>.</summary>
    public static IReadOnlyDictionary<string, RestCall> All { get; } = new Dictionary<string, RestCall>
    {
        ["plan"] = Of<SolveRequest>(nameof(PlanService), "Solve"),
        ["rates"] = Of<SolveRequest>(nameof(RatesService), "Solve"),
        ["routes"] = Of<SolveRequest>(nameof(RoutesService), "Solve"),
        ["aloha"] = Of<SolveRequest>(nameof(AlohaService), "Solve"),
        ["multipath"] = Of<SolveRequest>(nameof(MultipathService), "Solve"),
        ["wifi"] = Of<SolveRequest>(nameof(WifiService), "Solve"),
        ["advise/plan"] = Of<AdviseRequest>(nameof(PlanService), "Advise"),
        ["advise/wifi"] = Of<AdviseRequest>(nameof(WifiService), "Advise"),
        ["advise/rates"] = Of<AdviseRequest>(nameof(RatesService), "Advise"),
        ["import"] = new(nameof(ImportService), "Import", (body, http, _) => ImportQuery.Read(body, http)),
        ["verify"] = Of<VerifyRequest>(nameof(InterferenceService), "Verify"),
        ["conflicts"] = Of<ListConflictsRequest>(nameof(InterferenceService), "ListConflicts"),
        ["cliques"] = Of<ListCliquesRequest>(nameof(InterferenceService), "ListCliques"),
        ["reach-sets"] = Of<ListReachSetsRequest>(nameof(InterferenceService), "ListReachSets"),
        ["mwis"] = Of<IndependentSetRequest>(nameof(IndependentSetService), "Solve"),
        ["simulate/scheduled"] = Of<SimulateRequest>(nameof(ScheduledSimulationService), "Simulate"),
        ["simulate/wifi"] = Of<WifiSimulateRequest>(nameof(WifiSimulationService), "Simulate"),
        ["simulate/random-access"] = Of<SimulateRequest>(nameof(RandomAccessSimulationService), "Simulate"),
    };

    /// <summary>Found on first use: loading descriptors would slow every start.</summary>
    public MethodDescriptor Descriptor =>
        field ??= Contract.Services.Single(service => service.Name == Service).FindMethodByName(Method);

    /// <summary>The kinds of a stream's events, if it is not one message or the pages of a list.</summary>
    public OneofDescriptor? Events => Descriptor.OutputType.Oneofs.FirstOrDefault(oneof => oneof.Name == "event");

    /// <summary>Interim advice has the answer's type, but must never stand in for it.</summary>
    public static bool MayAnswer(FieldDescriptor kind) =>
        kind is { FieldType: FieldType.Message, Name: not "interim" } && kind.MessageType != Progress.Descriptor;

    /// <summary>The one answer of a stream: what its last event holds, or else the pages of a list, joined.</summary>
    public async Task<IMessage?> AnswerAsync(IAsyncEnumerable<IMessage> responses)
    {
        var kinds = Events;
        IMessage? answer = null;
        await foreach (var response in responses)
        {
            if (kinds?.Accessor.GetCaseFieldDescriptor(response) is { } kind)
                answer = MayAnswer(kind) ? (IMessage)kind.Accessor.GetValue(response) : answer;
            else if (kinds is null && answer is null)
                answer = response;
            else if (kinds is null)
                answer.MergeFrom(response.ToByteArray());
        }

        return answer ?? (kinds is null ? Descriptor.OutputType.Parser.ParseFrom([]) : null);
    }

    private static RestCall Of<TRequest>(string service, string method)
        where TRequest : IMessage, new() =>
            new(service, method, (body, _, limits) => ReadRequest<TRequest>(body, limits));

    /// <summary>A scenario file may stand for a request that holds nothing else.</summary>
    private static IMessage ReadRequest<TRequest>(ReadOnlyMemory<byte> body, Limits limits)
        where TRequest : IMessage, new()
    {
        var request = new TRequest();
        if (request.Descriptor.FindFieldByName("scenario") is not { } field || !IsScenario(body.Span))
            return MessageJson.Parse<TRequest>(body, limits);
        field.Accessor.SetValue(request, MessageJson.Parse<Scenario>(body, limits));
        return request;
    }

    /// <summary>Told by the first key that either a scenario or a request has.</summary>
    private static bool IsScenario(ReadOnlySpan<byte> body)
    {
        var reader = new Utf8JsonReader(
            body.StartsWith("\uFEFF"u8) ? body[3..] : body,
            new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
        try
        {
            reader.Read();
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                if (reader.ValueTextEquals("scenario"u8))
                    return false;
                if (reader.ValueTextEquals("nodes"u8) || reader.ValueTextEquals("links"u8))
                    return true;
                reader.Skip();
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The strict reader will say what is broken, and where.
        }

        return false;
    }
}
