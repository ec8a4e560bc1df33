using Google.Protobuf;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The calls of the interference service. Streams are computed as they are sent, never held whole.</summary>
internal sealed class InterferenceEndpoint(Limits limits) : InterferenceService.InterferenceServiceBase
{
    private const int MessageBytes = 1_000_000;
    private const int DefaultMaxCliques = 100_000;

    public override async Task ListReachSets(
        ListReachSetsRequest request, IServerStreamWriter<ListReachSetsResponse> responseStream,
        ServerCallContext context)
    {
        var (sets, warnings) = ReachSets.Of(Validate(request.Scenario), limits, context.CancellationToken);
        foreach (var (batch, first, _) in Batches(sets))
        {
            await responseStream.WriteAsync(
                new() { Sets = { batch }, Warnings = { first ? warnings : [] } }, context.CancellationToken);
        }
    }

    public override async Task ListConflicts(
        ListConflictsRequest request, IServerStreamWriter<ListConflictsResponse> responseStream,
        ServerCallContext context)
    {
        var (network, sets, warnings) = Read(request.Scenario, context);
        var conflicts = new RadioConflicts(network, new(network, sets)).Pairs(context.CancellationToken).Select(
            pair => new Conflict { First = network.Links[pair.First].Id, Second = network.Links[pair.Second].Id });
        foreach (var (batch, first, _) in Batches(conflicts))
        {
            await responseStream.WriteAsync(
                new() { Conflicts = { batch }, Warnings = { first ? warnings : [] } }, context.CancellationToken);
        }
    }

    public override async Task ListCliques(
        ListCliquesRequest request, IServerStreamWriter<ListCliquesResponse> responseStream, ServerCallContext context)
    {
        if (request.MaxCliques < 0)
            throw new InvalidInputException("maxCliques", $"must be 0 or more, not {request.MaxCliques}");

        var (network, sets, warnings) = Read(request.Scenario, context);
        var most = request.MaxCliques > 0 ? request.MaxCliques : DefaultMaxCliques;
        var truncated = false;
        var cliques = MaximalCliques.Of(new(network, new(network, sets)), limits, context.CancellationToken)
            .TakeWhile((_, index) => !(truncated = index == most))
            .Select(links => new Clique { Links = { links.Select(link => network.Links[link].Id) } });
        foreach (var (batch, first, last) in Batches(cliques))
        {
            await responseStream.WriteAsync(
                new() { Cliques = { batch }, Warnings = { first ? warnings : [] }, Truncated = last && truncated },
                context.CancellationToken);
        }
    }

    public override Task<VerifyResponse> Verify(VerifyRequest request, ServerCallContext context)
    {
        var plan = request.Plan ?? throw new InvalidInputException("plan", "is required");
        var (network, sets, warnings) = Read(request.Scenario, context);
        var verdict = PlanVerifier.Verify(network, new(network, sets), plan);
        verdict.Warnings.AddRange(warnings);
        return Task.FromResult(verdict);
    }

    /// <summary>Cuts items into the contents of messages. There is always one, so that warnings arrive.</summary>
    private static IEnumerable<(List<T> Batch, bool First, bool Last)> Batches<T>(IEnumerable<T> items)
        where T : IMessage
    {
        List<T> batch = [];
        var (bytes, first) = (0, true);
        foreach (var item in items)
        {
            var size = 1 + CodedOutputStream.ComputeMessageSize(item);
            if (batch.Count > 0 && bytes + size > MessageBytes)
            {
                yield return (batch, first, false);
                (batch, bytes, first) = ([], 0, false);
            }

            batch.Add(item);
            bytes += size;
        }

        yield return (batch, first, true);
    }

    private Network Validate(Scenario? scenario) =>
        Network.From(scenario ?? throw new InvalidInputException("scenario", "is required"), limits);

    private (Network Network, IReadOnlyList<ReachSet> Sets, string[] Warnings) Read(
        Scenario? scenario, ServerCallContext context)
    {
        var network = Validate(scenario);
        var reach = ReachSets.Of(network, limits, context.CancellationToken);
        return (network, reach.Sets, [.. network.Warnings, .. reach.Warnings]);
    }
}
