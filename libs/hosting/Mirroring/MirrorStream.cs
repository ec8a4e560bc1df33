using Grpc.Core;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting.Mirroring;

/// <summary>
/// One stream to a mirror, and what the mirror has been told on it. A question that fails closes it. An answer is
/// null if the service ended the stream first.
/// </summary>
internal sealed class MirrorStream(ChannelBase replica) : IDisposable
{
    private readonly AsyncDuplexStreamingCall<MirrorRequest, MirrorResponse> _call =
        new MirrorService.MirrorServiceClient(replica).Mirror();

    private Scenario _scenario = new();
    private Plan _plan = new();
    private Surroundings? _reach;

    public ChannelBase Replica => replica;

    /// <summary>False from the start of a question until both ends are known to have the same again.</summary>
    public bool IsOpen { get; private set; } = true;

    public async Task<FetchedReach?> FetchReachAsync(Scenario scenario, CancellationToken cancelled)
    {
        return await AskAsync(new(), scenario, cancelled) is { } answer ? new(Index, answer.Reach.Warnings) : null;

        Reach Index(Network network)
        {
            _reach = new(network, ReachEdit.Apply(_reach, network, answer.Reach.Sets));
            answer.Reach.Sets.Clear();
            IsOpen = !answer.IsLast;
            return _reach.Reach;
        }
    }

    public async Task<VerifyResponse?> VerifyAsync(VerifyRequest request, CancellationToken cancelled)
    {
        var question = new MirrorRequest
        {
            Plan = PlanEdit.Between(_plan, request.Plan),
            PreviousPlan = request.PreviousPlan is { } previous ? PlanEdit.Between(_plan, previous) : null,
            Handover = request.Handover,
        };
        var answer = await AskAsync(question, request.Scenario, cancelled);

        // The caller goes on to take the certificate out of its plan.
        _plan = new()
        {
            Flows = { request.Plan.Flows },
            Links = { request.Plan.Links },
            Certificate = request.Plan.Certificate,
        };
        IsOpen = answer is { IsLast: false };
        return answer?.Verdict;
    }

    public void Dispose() => _call.Dispose();

    private async Task<MirrorResponse?> AskAsync(MirrorRequest question, Scenario scenario, CancellationToken cancelled)
    {
        IsOpen = false;
        if (!ReferenceEquals(scenario, _scenario))
            (question.Scenario, _scenario) = (ScenarioEdit.Between(_scenario, scenario), scenario);

        // If the stream has ended, it is the read that says why.
        await _call.RequestStream.WriteAsync(question, cancelled)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        MirrorResponse? whole = null;
        while (await _call.ResponseStream.MoveNext(cancelled).ConfigureAwait(false))
        {
            var page = _call.ResponseStream.Current;
            whole?.MergeFrom(page);
            whole ??= page;
            if (!page.IsPartial)
                return whole;
        }

        return null;
    }
}
