using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests.Advising;

/// <summary>A candidate, as an edit of a scenario in which nothing is left to defaults.</summary>
/// <param name="Names">What a finding may call it: its node, either of its links, or its two ends.</param>
internal sealed record Trial(CandidateKind Kind, string[] Names, Action<Scenario> Edit)
{
    public bool Is(Finding finding) => finding.Kind == Kind && Names.Contains(Kind switch
    {
        CandidateKind.Given => finding.Candidate.Id,
        CandidateKind.NewLink when finding.Candidate.Changes[0].AddLink is var way => $"{way.Source} {way.Target}",
        _ => finding.Node + finding.Link,
    });

    public override string ToString() => $"{Kind} {Names[0]}";
}

/// <summary>The candidates of each question, written from the contract and apart from the worker's.</summary>
internal static class Trials
{
    private const string Outside = "the outside";

    /// <summary>The scenario with its derived links, its default flows and the ends of its pins written out.</summary>
    public static Scenario Spelled(Scenario given)
    {
        var scenario = given.Clone();
        var nodes = scenario.Nodes;
        if (given.Links.Count == 0)
        {
            scenario.Links.Add(
                from one in nodes
                from other in nodes
                where one != other && Meters(one, other) <= given.Radio.RangeMeters
                select Way($"{one.Id}>{other.Id}", one.Id, other.Id, given.Radio.CapacityMbps, wired: false));
        }

        if (given.Flows.Count == 0)
        {
            scenario.Flows.Add(nodes.Where(node => !node.Gateway).Select(node =>
                new Flow { Id = $"to-{node.Id}", Sources = { Gateways(given) }, Destinations = { node.Id } }));
        }

        return scenario;
    }

    public static IEnumerable<Trial> For(AdviseRequest request, Scenario scenario)
    {
        Link[][] spans = [.. Spans(scenario)], onAir = [.. spans.Where(span => !span[0].Wired)];
        return request.Question switch
        {
            // Behind a gateway at which every flow starts or ends already, an uplink is of no use.
            Question.Gateway => scenario.Nodes
                .Where(node => !node.Gateway
                    || scenario.Flows.Any(flow => !flow.Sources.Concat(flow.Destinations).Contains(node.Id)))
                .Select(node => Uplink(node.Id, request.UplinkMbps)),
            Question.Upgrade =>
            [
                .. onAir.Select(Faster), .. onAir.Select(span => Cable(span, request.CableMbps)),
                .. scenario.Nodes
                    .Where(node => Math.Max(1, node.Radios) < scenario.Channels
                        && scenario.Links.Any(link => !link.Wired && Touches(link, node.Id)))
                    .Select(node => Radio(node.Id)),
                .. NewLinks(request, scenario),
            ],
            _ =>
            [
                .. scenario.Nodes.Where(node => scenario.Links.Any(link => Touches(link, node.Id))).Select(node =>
                    Down(CandidateKind.NodeFailure, [node.Id], link => Touches(link, node.Id))),
                .. spans.Select(Ids).Select(ids => Down(CandidateKind.LinkFailure, ids, link => ids.Contains(link.Id))),
            ],
        };
    }

    public static IEnumerable<Trial> NewLinks(AdviseRequest request, Scenario scenario) =>
        from one in scenario.Nodes
        from other in scenario.Nodes.SkipWhile(node => node != one).Skip(1)
        where Meters(one, other) <= request.ReachMeters
            && !scenario.Links.Any(link => Touches(link, one.Id) && Touches(link, other.Id))
        select new Trial(
            CandidateKind.NewLink, [$"{one.Id} {other.Id}", $"{other.Id} {one.Id}"],
            changed => Join(changed, one.Id, other.Id, request.NewLinkMbps, wired: false));

    public static Trial Uplink(string node, double mbps) => new(CandidateKind.Uplink, [node], scenario =>
    {
        if (scenario.Nodes.All(other => other.Id != Outside))
        {
            var gateways = Gateways(scenario);
            scenario.Nodes.Add(new Node { Id = Outside, NoRelay = true });
            foreach (var flow in scenario.Flows.Where(flow => flow.Path.Count == 0))
            {
                // A flow between gateways would have the outside at both ends.
                if (new[] { flow.Sources, flow.Destinations }.Where(ends => ends.All(gateways.Contains)).ToList()
                    is [var only])
                {
                    only.Add(Outside);
                }
            }
        }

        Join(scenario, Outside, node, mbps, wired: true);
    });

    public static Trial Radio(string id) => new(CandidateKind.ExtraRadio, [id], scenario =>
    {
        var node = scenario.Nodes.Single(node => node.Id == id);
        node.Radios = Math.Max(1, node.Radios) + 1;
    });

    public static void Join(Scenario scenario, string one, string other, double mbps, bool wired)
    {
        scenario.Links.Add(Way($"added {scenario.Links.Count}", one, other, mbps, wired));
        scenario.Links.Add(Way($"added {scenario.Links.Count}", other, one, mbps, wired));
    }

    /// <summary>A pin that does not hold then is let go.</summary>
    public static Scenario After(Scenario scenario, params IEnumerable<Trial> trials)
    {
        var changed = scenario.Clone();
        foreach (var trial in trials)
            trial.Edit(changed);
        Flow[] pinned = [.. changed.Flows.Where(flow => flow.Path.Count > 0)];
        var paths = Array.ConvertAll(pinned, flow => flow.Path.ToArray());
        Array.ForEach(pinned, flow => flow.Path.Clear());
        var hops = Hops(changed);
        foreach (var (flow, path) in pinned.Zip(paths).Where(pin => pin.Second.Zip(pin.Second[1..]).All(hops.Contains)))
            flow.Path.Add(path);
        return changed;
    }

    /// <summary>For each flow, whether it has a route.</summary>
    public static bool[] Served(Scenario scenario)
    {
        var hops = Hops(scenario);
        HashSet<string> shy = [.. scenario.Nodes.Where(node => node.NoRelay).Select(node => node.Id)];
        return [.. scenario.Flows.Select(flow =>
        {
            if (flow.Path.Count > 0)
                return flow.Path.Zip(flow.Path.Skip(1)).All(hops.Contains);
            HashSet<string> reached = [.. flow.Sources];
            for (var round = 0; round < scenario.Nodes.Count; round++)
            {
                HashSet<string> senders = [.. flow.Sources, .. reached.Except(shy)];
                reached.UnionWith(hops.Where(hop => senders.Contains(hop.From)).Select(hop => hop.To));
            }

            return reached.Overlaps(flow.Destinations);
        })];
    }

    public static double Meters(Node one, Node other) =>
        double.Hypot(one.Position.X - other.Position.X, one.Position.Y - other.Position.Y);

    private static Trial Faster(Link[] span) => new(CandidateKind.FasterLink, Ids(span), scenario =>
    {
        foreach (var link in scenario.Links.Where(link => Ids(span).Contains(link.Id)))
        {
            link.CapacityMbps *= 2;
            for (var channel = 0; channel < link.ChannelCapacitiesMbps.Count; channel++)
                link.ChannelCapacitiesMbps[channel] *= 2;
        }
    });

    private static Trial Cable(Link[] span, double mbps) =>
        new(CandidateKind.Cable, Ids(span), scenario => Join(scenario, span[0].Source, span[0].Target, mbps, true));

    private static Trial Down(CandidateKind kind, string[] names, Func<Link, bool> isDown) =>
        new(kind, names, scenario =>
    {
        foreach (var link in scenario.Links.Where(isDown).ToList())
        {
            scenario.Links.Remove(link);
            var conflicts = scenario.Interference.Conflicts;
            foreach (var pair in conflicts.Where(pair => pair.First == link.Id || pair.Second == link.Id).ToList())
                conflicts.Remove(pair);
        }
    });

    /// <summary>Each link with its way back. Parallel ones pair off in the order of their channels.</summary>
    private static IEnumerable<Link[]> Spans(Scenario scenario)
    {
        List<Link> left = [.. Usable(scenario).OrderBy(link => link.Channel)];
        while (left is [var link, ..])
        {
            var back = left.Find(other =>
                (other.Target, other.Source, other.Wired) == (link.Source, link.Target, link.Wired));
            Link[] span = back is null ? [link] : [link, back];
            left.RemoveAll(span.Contains);
            yield return span;
        }
    }

    /// <summary>Whether a link has a rate at all is for the scenario's reader to say.</summary>
    private static IEnumerable<Link> Usable(Scenario scenario) => scenario.Links.Count == 0
        ? []
        : scenario.Links.Zip(Network.From(scenario).Links).Where(link => link.Second.Usable).Select(link => link.First);

    private static HashSet<(string From, string To)> Hops(Scenario scenario) =>
        [.. Usable(scenario).Select(link => (link.Source, link.Target))];

    private static string[] Gateways(Scenario scenario) =>
        [.. scenario.Nodes.Where(node => node.Gateway).Select(node => node.Id)];

    private static string[] Ids(Link[] span) => Array.ConvertAll(span, link => link.Id);

    private static bool Touches(Link link, string node) => link.Source == node || link.Target == node;

    private static Link Way(string id, string source, string target, double mbps, bool wired) =>
        new() { Id = id, Source = source, Target = target, CapacityMbps = mbps, Wired = wired };
}
