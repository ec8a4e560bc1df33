using Mesh.Model;
using Mesh.V1;
using Kind = Mesh.V1.Change.KindOneofCase;

namespace Mesh.Hosting;

/// <summary>What an <see cref="AdviseRequest"/> asks, with defaults filled in.</summary>
internal sealed class Inquiry
{
    private const int DefaultTop = 10;
    private const double DefaultCableMbps = 1000;

    /// <summary>Adds what is wrong to <paramref name="faults"/>, and reads on.</summary>
    public Inquiry(AdviseRequest request, Faults faults)
    {
        var at = faults.Top;
        (Question, Candidates, WantsDetails) = (request.Question, request.Candidates, request.Details);
        if (Question is not (Question.Gateway or Question.Upgrade or Question.Failure))
            at.Add("question", "must be QUESTION_GATEWAY, QUESTION_UPGRADE or QUESTION_FAILURE");
        var (isUpgrade, hasOwn) = (Question == Question.Upgrade, Candidates.Count > 0);
        var triesLinks = Question == Question.Failure || isUpgrade && !hasOwn;
        const string BuiltIn = "the question upgrade, when it has no candidates of yours";

        Top = at.NotNegative("top", request.Top) > 0 ? request.Top : DefaultTop;
        UplinkMbps =
            Read("uplinkMbps", request.HasUplinkMbps, request.UplinkMbps) ?? ChangingScenario.DefaultUplinkMbps;
        CableMbps = Read("cableMbps", request.HasCableMbps, request.CableMbps) ?? DefaultCableMbps;
        ReachMeters = Read("reachMeters", request.HasReachMeters, request.ReachMeters);
        NewLinkMbps = Read("newLinkMbps", request.HasNewLinkMbps, request.NewLinkMbps);
        MostAdded = at.NotNegative("add", request.Add) > 0 ? request.Add : null;
        Budget = request.HasBudget ? at.NotNegative("budget", request.Budget) : null;
        Share = request.Share ?? new() { Count = 1 };

        Refuse("uplinkMbps", request.HasUplinkMbps && Question != Question.Gateway, "the question gateway");
        Refuse("cableMbps", request.HasCableMbps && !(isUpgrade && !hasOwn), BuiltIn);
        Refuse("reachMeters", ReachMeters is not null && !triesLinks, $"the question failure and {BuiltIn}");
        Refuse("newLinkMbps", NewLinkMbps is not null && !triesLinks, $"the question failure and {BuiltIn}");
        Refuse("candidates", hasOwn && !isUpgrade, "the question upgrade");
        Refuse("add", MostAdded is not null && Question == Question.Failure, "the questions gateway and upgrade");
        if (isUpgrade && !hasOwn && NewLinkMbps is not null && ReachMeters is null)
            at.Add("newLinkMbps", "needs reachMeters, without which no new link is tried");
        if (Budget is not null && !hasOwn)
            at.Add("budget", "needs candidates, since only yours have costs");
        if (Share.Index < 0 || Share.Index >= Share.Count)
            at.Add("share.index", $"must be 0 or more and below share.count, {Share.Count}, not {Share.Index}");
        if (Share.Count > 1 && WantsSet)
            at.Add("share", "cannot go with add or budget, since a set is chosen among all candidates");
        CheckCandidates(faults);
        if (request is { Options.Certificate: true, Details: false })
            at.Add("options.certificate", "needs details: the baseline is the only plan that advice can hold");

        double? Read(string field, bool isGiven, double value) => isGiven ? at.Positive(field, value) : null;

        void Refuse(string field, bool isMisplaced, string readers)
        {
            if (isMisplaced)
                at.Add(field, $"is read only by {readers}");
        }
    }

    public Question Question { get; }

    public int Top { get; }

    public double UplinkMbps { get; }

    public double CableMbps { get; }

    public double? ReachMeters { get; }

    public double? NewLinkMbps { get; }

    public IReadOnlyList<Candidate> Candidates { get; }

    public int? MostAdded { get; }

    public double? Budget { get; }

    public CandidateShare Share { get; }

    public bool WantsDetails { get; }

    public bool WantsSet => MostAdded is not null || Budget is not null;

    /// <summary>Refuses, before any time is spent, what cannot be done to this network.</summary>
    public void Require(ChangingScenario scenario, Network network)
    {
        if (!network.Flows.Any(flow => flow.Routable))
            throw new InvalidInputException("flows", "no flow has a route, so there is no fair rate to compare with");
        List<Fault> faults = [];
        if (Question == Question.Gateway)
        {
            faults.AddRange(FaultsOf(new() { Uplinks = { new Uplink { Node = network.Nodes[0].Id } } })
                .Select(fault => fault with { Field = "question" }));
        }

        foreach (var (index, candidate) in Candidates.Index())
        {
            faults.AddRange(FaultsOf(candidate).Select(fault =>
                new Fault($"candidates[{index}].{fault.Field}", $"candidate \"{candidate.Id}\": {fault.Description}")));
        }

        if (faults.Count > 0)
            throw new InvalidInputException(faults);

        IReadOnlyList<Fault> FaultsOf(Candidate candidate)
        {
            try
            {
                scenario.Copy().Adopt(candidate);
                return [];
            }
            catch (InvalidInputException invalid) when (!invalid.PastLimit)
            {
                return invalid.Faults;
            }
        }
    }

    /// <summary>Fair rates compare only while the flows stay the same.</summary>
    private static string? FaultOf(Change change) => change.KindCase switch
    {
        Kind.Batch => change.Batch.Changes.Select(FaultOf).FirstOrDefault(fault => fault is not null),
        Kind.AddNode when change.AddNode.Gateway => "a new node cannot be a gateway; give it an uplink instead",
        Kind.RemoveNode => "removeNode would remove flows too; use nodeDown",
        Kind.AddFlow or Kind.RemoveFlow or Kind.SetWeight or Kind.SetDemand or Kind.SetRateLimits or Kind.Snapshot =>
            "may change only nodes and links, since plans for other flows cannot be compared",
        _ => null,
    };

    private void CheckCandidates(Faults faults)
    {
        HashSet<string> ids = [];
        foreach (var (index, candidate) in Candidates.Index())
        {
            var at = faults.In("candidates", index, candidate.Id);
            if (candidate.Id.Length == 0 || !ids.Add(candidate.Id))
                at.Add("id", candidate.Id.Length == 0 ? "is required" : "another candidate has this id");
            at.NotNegative("cost", candidate.Cost);
            if (candidate is { Changes.Count: 0, Uplinks.Count: 0, ExtraRadios.Count: 0 })
                at.Add("changes", "changes nothing; give changes, uplinks or extraRadios");
            foreach (var (position, change) in candidate.Changes.Index())
            {
                if (FaultOf(change) is { } fault)
                    at.Add($"changes[{position}]", fault);
            }
        }
    }
}
