using Mesh.Interference;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.UnitTests.Multipath;
using Mesh.V1;

namespace Mesh.UnitTests.Handovers;

public sealed class HandoverPropertyTests
{
    private const int Seeds = 40, Orders = 4;

    /// <summary>Mbit/s that the verifier cannot tell from none.</summary>
    private const double Negligible = 1e-9;

    private static readonly ViolationKind[] Overloads = [ViolationKind.Load, ViolationKind.Airtime];

    private static readonly ViolationKind[] Clashes =
        [ViolationKind.Collision, ViolationKind.Window, ViolationKind.Radios, ViolationKind.Probability];

    public static TheoryData<Problem> Problems =>
        [Problem.Plan, Problem.Rates, Problem.Routes, Problem.Aloha, Problem.Multipath, Problem.Wifi];

    [Theory, MemberData(nameof(Problems))]
    public void Every_order_within_the_stages_is_safe_and_ends_at_the_new_plan(Problem problem)
    {
        var rerouted = 0;
        Assert.All(Enumerable.Range(0, Seeds), seed =>
        {
            if (PlanPair.Random(problem, seed) is not { } pair)
                return;
            var (handover, random) = (pair.Stages(), new SeededRandom(seed));
            Assert.Empty(pair.Verify(handover).Violations);
            for (var order = 0; order < Orders; order++)
                Play(pair, handover, random);
            Assert.Empty((pair with { Before = pair.Now }).Stages().Stages);
            rerouted += handover.Stages.Count(stage => stage.Kind == HandoverStageKind.SwitchNextHops) > 1 ? 1 : 0;

            // Whatever else the verifier lets pass must be safe too.
            foreach (var other in Variants(handover).Where(other => pair.Verify(other).Valid))
                Play(pair, other, random);
        });
        Assert.InRange(rerouted, Seeds / 10, Seeds);
    }

    /// <summary>The handover with a stage left out, swapped with the next, or merged into it.</summary>
    private static IEnumerable<Handover> Variants(Handover handover)
    {
        for (var index = 0; index < handover.Stages.Count; index++)
        {
            var (dropped, stage) = (handover.Clone(), handover.Stages[index]);
            dropped.Stages.RemoveAt(index);
            yield return dropped;
            if (index == dropped.Stages.Count)
                continue;
            var (swapped, merged) = (dropped.Clone(), dropped.Clone());
            swapped.Stages.Insert(index + 1, stage);
            merged.Stages[index].MergeFrom(stage);
            yield return swapped;
            yield return merged;
        }
    }

    /// <summary>Only what the change itself broke may be broken, and only until the stages that can mend it.</summary>
    private static void Play(PlanPair pair, Handover handover, SeededRandom random)
    {
        var nodes = new Installed(pair.Was, pair.Before, pair.Network, pair.Now);
        var (overloaded, clashing) = Faults(pair, nodes);
        foreach (var stage in handover.Stages)
        {
            overloaded &= stage.Kind == HandoverStageKind.LowerRates;
            clashing &= stage.Kind is HandoverStageKind.LowerRates or HandoverStageKind.ReleaseAirtime;
            foreach (var act in nodes.ActionsOf(stage).OrderBy(_ => random.NextDouble()))
            {
                act();
                nodes.AssertNoLoop();
                var (overloads, clashes) = Faults(pair, nodes);
                Assert.False(overloads && !overloaded, $"traffic is lost in {stage}");
                Assert.False(clashes && !clashing, $"links clash in {stage}");
            }
        }

        var (end, loses) = nodes.AsPlan();
        Assert.False(loses);
        Assert.Equal(Traffic(pair.Now).Select(path => path.Way), Traffic(end).Select(path => path.Way));
        Solved.Close([.. Traffic(pair.Now).Select(path => path.Mbps)], [.. Traffic(end).Select(path => path.Mbps)]);
        Assert.Equal(Airtime(pair.Now), Airtime(end));
    }

    private static IEnumerable<(string Way, double Mbps)> Traffic(Plan plan) => plan.Flows
        .SelectMany(flow => flow.Paths.Select(path => ($"{flow.Id} {path.Links}", Mbps: path.RateMbps)))
        .Where(path => path.Mbps > Negligible).Order();

    private static IEnumerable<string> Airtime(Plan plan) => plan.Links
        .Where(link => link.Windows.Count + link.AccessProbability + link.Channel > 0)
        .Select(link => $"{link.Id} {link.Windows} {link.AccessProbability} {link.Channel}").Order();

    private static (bool Overloads, bool Clashes) Faults(PlanPair pair, Installed nodes)
    {
        var (plan, loses) = nodes.AsPlan();
        if (plan.Problem == Problem.Multipath)
            return (loses || FadesTooMuch(pair.Network, plan), nodes.SendsInVain);
        var kinds = PlanVerifier.Verify(pair.Network, pair.Reach, plan).Violations.Select(one => one.Kind).ToList();
        return (loses || kinds.Intersect(Overloads).Any(), nodes.SendsInVain || kinds.Intersect(Clashes).Any());
    }

    /// <summary>The verifier's rules for multipath know no rate limits, so this is the model's own formula.</summary>
    private static bool FadesTooMuch(Network network, Plan plan)
    {
        var access = plan.Links.ToDictionary(link => link.Id, link => link.AccessProbability);
        var sending = network.Nodes.Select((_, node) =>
            network.Links.Where(link => link.Source == node).Sum(link => access.GetValueOrDefault(link.Id))).ToArray();
        var loads = plan.Flows.SelectMany(flow => flow.Paths).SelectMany(path => path.Links, (path, id) => (id, path))
            .ToLookup(hop => hop.id, hop => hop.path.RateMbps);
        return sending.Max() > 1 + 1e-6
            || network.Links.Any(link => loads[link.Id].Sum() > Delivered(link) * (1 + 1e-6) + 1e-9);

        double Delivered(NetworkLink link) => Enumerable.Range(0, sending.Length)
            .Where(node => node != link.Source && node != link.Target)
            .Aggregate(
                link.Capacity * access.GetValueOrDefault(link.Id) * (1 - sending[link.Target])
                    * Math.Exp(-Fields.Threshold * Fields.Noise / Gain(link.Source, link)),
                (mbps, node) => mbps * (1 - sending[node]
                    + sending[node] / (1 + Fields.Threshold * Gain(node, link) / Gain(link.Source, link))));

        double Gain(int node, NetworkLink link) => Fields.Power * Math.Pow(
            Math.Max(1, network.Nodes[node].Place!.Value.SquareTo(network.Nodes[link.Target].Place!.Value)),
            -Fields.Exponent / 2);
    }
}
