using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Handovers;

/// <summary>Plans for a <see cref="Sketch"/> in a line: "abc" is a path of the flow "ac".</summary>
internal static class Written
{
    public static Plan Plan(Problem problem, params (string Nodes, double Mbps)[] paths) => new()
    {
        Problem = problem,
        Flows =
        {
            paths.GroupBy(path => $"{path.Nodes[0]}{path.Nodes[^1]}").Select(flow => new FlowPlan
            {
                Id = flow.Key,
                RateMbps = flow.Sum(path => path.Mbps),
                Paths = { flow.Select(path => new FlowPath { Links = { Links(path.Nodes) }, RateMbps = path.Mbps }) },
            }),
        },
    };

    public static Plan Sending(this Plan plan, string link, double start, double end, int channel = 1) =>
        plan.Setting(link, entry => entry.Windows.Add(new Window { Start = start, End = end, Channel = channel }));

    public static Plan InSlots(this Plan plan, int slots, int reserved = 0)
    {
        plan.Options = new() { FrameSlots = slots, ReservedSlots = reserved };
        return plan;
    }

    public static Plan Tuned(this Plan plan, string nodes, int channel) =>
        plan.Setting(nodes, entry => entry.Channel = channel);

    public static Plan Trying(this Plan plan, string link, double probability) =>
        plan.Setting(link, entry => entry.AccessProbability = probability);

    public static PlanPair Pair(Scenario scenario, Plan before, Plan now) =>
        new(Network.From(scenario), before, Network.From(scenario), now);

    /// <summary>Two senders to b, whose border moves from 0.5 to 0.25; and a link apart that stays as it is.</summary>
    public static PlanPair MovedBorder() => Pair(
        Sketch.Of("ab cb xy", "ab cb xy"),
        Plan(Problem.Plan, ("ab", 3), ("cb", 3), ("xy", 6))
            .Sending("ab", 0, 0.5).Sending("cb", 0.5, 1).Sending("xy", 0, 1),
        Plan(Problem.Plan, ("ab", 1.5), ("cb", 4.5), ("xy", 6))
            .Sending("ab", 0, 0.25).Sending("cb", 0.25, 1).Sending("xy", 0, 1));

    /// <summary>The flow comes to cross b and c the other way round, so c before b makes a loop.</summary>
    public static PlanPair Reversal(Problem problem, double mbps) => Pair(
        Sketch.Of("ab bc cd ac cb bd", "ad").With(scenario => scenario.Flows[0].DemandMbps = mbps),
        Plan(problem, ("abcd", mbps)).Tuned("abcd", problem == Problem.Wifi ? 1 : 0),
        Plan(problem, ("acbd", mbps)).Tuned("acbd", problem == Problem.Wifi ? 1 : 0));

    /// <summary>The one radios of a and b move to channel 2. The link from b to c is idle.</summary>
    public static PlanPair Retuned() => Pair(
        Sketch.Of("ab bc xy", "ab xy").With(scenario => scenario.Channels = 2),
        Plan(Problem.Wifi, ("ab", 5), ("xy", 5)).Tuned("ab", 1).Tuned("xy", 1),
        Plan(Problem.Wifi, ("ab", 5), ("xy", 5)).Tuned("ab", 2).Tuned("xy", 1));

    /// <summary>Two Aloha senders to b, which get 6·p·(1 − q), trade their probabilities.</summary>
    public static PlanPair TradedAccess() => Pair(
        Sketch.Of("ab cb", "ab cb"),
        Plan(Problem.Aloha, ("ab", 3.375), ("cb", 0.375)).Trying("ab", 0.75).Trying("cb", 0.25),
        Plan(Problem.Aloha, ("ab", 0.375), ("cb", 3.375)).Trying("ab", 0.25).Trying("cb", 0.75));

    /// <summary>The link from a to b is gone, and the flow goes by c.</summary>
    public static PlanPair LostLink() => Pair(
        Sketch.Of("bd ac cd", "ad"),
        Plan(Problem.Plan, ("abd", 3)).Sending("ab", 0, 0.5).Sending("bd", 0.5, 1),
        Plan(Problem.Plan, ("acd", 3)).Sending("ac", 0, 0.5).Sending("cd", 0.5, 1));

    private static IEnumerable<string> Links(string nodes) => nodes.Zip(nodes[1..], (from, to) => $"{from}>{to}");

    private static Plan Setting(this Plan plan, string nodes, Action<LinkPlan> set)
    {
        foreach (var id in Links(nodes))
        {
            plan.Links.Add(new LinkPlan { Id = id });
            set(plan.Links[^1]);
        }

        return plan;
    }
}
