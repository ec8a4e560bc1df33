using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>What a finding is about, in plain words, with the names that the file gives its nodes.</summary>
internal sealed class FindingNames
{
    private readonly Dictionary<string, string> _nodes = [];
    private readonly Lazy<Network> _network;

    public FindingNames(Scenario scenario)
    {
        // No service has checked the scenario yet, so an id may come twice.
        foreach (var (node, label) in scenario.Nodes.Zip(NodeLabels.Of(scenario.Nodes)))
            _nodes[node.Id] = label;

        // Once there is a finding, one has accepted it, under whatever limits it has. Links may be derived.
        _network = new(() => Network.From(
            scenario, new() { MaxNodes = int.MaxValue, MaxLinks = int.MaxValue, MaxFlows = int.MaxValue }));
    }

    public string Of(Finding finding) => finding.Kind switch
    {
        CandidateKind.Uplink => $"uplink at {Node(finding.Node)}",
        CandidateKind.FasterLink => $"{Link(finding)} twice as fast",
        CandidateKind.Cable => $"cable {Link(finding)}",
        CandidateKind.ExtraRadio => $"one more radio at {Node(finding.Node)}",
        CandidateKind.NewLink => $"new link {Link(finding)}",
        CandidateKind.NodeFailure => $"node {Node(finding.Node)}",
        CandidateKind.LinkFailure => $"link {Link(finding)}",
        _ => finding.Candidate?.Id ?? "",
    };

    public string Between(string source, string target) => $"{Node(source)} ↔ {Node(target)}";

    private string Node(string id) => _nodes.GetValueOrDefault(id, id);

    private string Link(Finding finding)
    {
        if (finding.Candidate?.Changes.FirstOrDefault(change => change.AddLink is not null) is { AddLink: var added })
            return Between(added.Source, added.Target);
        var network = _network.Value;
        return network.LinkPositions.TryGetValue(finding.Link, out var at)
            ? Between(network.Nodes[network.Links[at].Source].Id, network.Nodes[network.Links[at].Target].Id)
            : finding.Link;
    }
}
