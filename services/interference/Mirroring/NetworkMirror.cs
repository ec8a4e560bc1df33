using Mesh.Hosting.Mirroring;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>
/// A copy of a tracked scenario and of its last plan. Each plan is put together and checked whole, against a network
/// and a reach that this service has worked out itself.
/// </summary>
internal sealed class NetworkMirror(Limits limits)
{
    /// <summary>About what an entry of a scenario, and a link's id in a plan, take on the wire.</summary>
    private const int EntryBytes = 64, IdBytes = 16;

    private readonly ScenarioReader _reader = new(limits);
    private Scenario _scenario = new();
    private Plan _plan = new();
    private Surroundings? _known, _told;
    private IReadOnlyList<string> _assumptions = [];

    /// <summary>An estimate of all that it holds, as it would be on the wire.</summary>
    public long Bytes =>
        EntryBytes * ((long)_scenario.Nodes.Count + _known!.Network.Links.Length + _scenario.Flows.Count
            + (_scenario.Interference is { } lists
                ? lists.Conflicts.Count + lists.PathLosses.Count + lists.AudiblePairs.Count
                : 0))
        + IdBytes * (_plan.Flows.Sum(flow => flow.Paths.Sum(path => (long)path.Links.Count))
            + _plan.Links.Sum(link => 1L + link.Windows.Count)
            + (_plan.Certificate?.Budgets.Sum(budget => (long)budget.Links.Count) ?? 0))
        + 2L * _known.Reach.Nodes.Total;

    /// <returns>The pages of the answer.</returns>
    public List<MirrorResponse> Answer(MirrorRequest request, CancellationToken cancelled)
    {
        if (request.Scenario is not null || _known is null)
            Follow(request.Scenario ?? new(), cancelled);
        return request.Plan is null ? TellReach() : [new() { Verdict = Verify(request, cancelled) }];
    }

    private void Follow(ScenarioEdit edit, CancellationToken cancelled)
    {
        var network = _reader.Read(_scenario = edit.ApplyTo(_scenario));
        if (_known is not null && NetworkComparison.HaveSameReach(_known.Network, network))
        {
            _known = _known with { Network = network };
            return;
        }

        var found = ReachSets.Of(network, limits, cancelled);
        (_known, _assumptions) = (new(network, new(network, found.Sets)), found.Warnings);
    }

    private List<MirrorResponse> TellReach()
    {
        var changes = ReachEdit.Between(_told, _known!);
        _told = _known;
        return [.. Pages.Of(changes).Select(page => new MirrorResponse
        {
            Reach = new() { Sets = { page.Items }, Warnings = { page.First ? _assumptions : [] } },
            IsPartial = !page.Last,
        })];
    }

    private VerifyResponse Verify(MirrorRequest request, CancellationToken cancelled)
    {
        var whole = new VerifyRequest
        {
            PreviousPlan = request.PreviousPlan?.ApplyTo(_plan),
            Plan = request.Plan.ApplyTo(_plan),
            Handover = request.PreviousPlan is null ? null : request.Handover ?? new(),
        };
        _plan = whole.Plan;
        return RequestCheck.Run(whole, _known!, [.. _known!.Network.Warnings, .. _assumptions], cancelled);
    }
}
