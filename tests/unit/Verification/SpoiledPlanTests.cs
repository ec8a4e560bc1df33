using Mesh.V1;
using static Mesh.V1.ViolationKind;

namespace Mesh.UnitTests.Verification;

public sealed class SpoiledPlanTests
{
    /// <summary>By the words that the violation must use.</summary>
    private static readonly Dictionary<string, (ViolationKind Kind, Action<Example> Spoil)> Spoilers = new()
    {
        ["\"g\" is missing"] = (Listing, e => e.Plan.Flows.RemoveAt(1)),
        ["\"f\" is listed twice"] = (Listing, e => e.Plan.Flows.Add(e.Plan.Flows[0])),
        ["\"A>B\" is listed twice"] = (Listing, e => e.Plan.Links.Add(e.Plan.Links[0])),
        ["\"h\" is not in the scenario"] = (Listing, e => e.Plan.Flows.Add(new FlowPlan { Id = "h" })),
        ["\"X\" is not in the scenario"] = (Listing, e => e.Plan.Links.Add(new LinkPlan { Id = "X" })),
        ["unknown link \"X\""] = (Listing, e => e.Route("X")),
        ["has no links"] = (ViolationKind.Path, e => e.Route()),
        ["is broken"] = (ViolationKind.Path, e => e.Route("A>B", "C>B")),
        ["visits node \"A\" twice"] = (ViolationKind.Path, e => e.Route("A>B", "B>A", "A>B")),
        ["not a source"] = (ViolationKind.Path, e => e.Route("C>B")),
        ["not a destination"] = (ViolationKind.Path, e => e.Route("A>C")),
        ["pinned route"] = (ViolationKind.Path, e => e.Scenario.Flows[0].Path.Add(["A", "C", "B"])),
        ["2 paths under singlePath"] = (ViolationKind.Path, SplitDespiteSinglePath),
        ["rate of -5"] = (Rate, e => e.Plan.Flows[0].Paths[0].RateMbps = -5),
        ["rate of NaN"] = (Rate, e => e.Plan.Flows[0].Paths[0].RateMbps = double.NaN),
        ["states NaN"] = (Rate, e => e.Plan.Flows[0].RateMbps = double.NaN),
        ["states 5.0001"] = (Rate, e => e.Plan.Flows[0].RateMbps = 5.0001),
        ["above its maximum"] = (Rate, e => e.Scenario.Flows[0].MaxRateMbps = 4.9999),
        ["below its minimum"] = (Rate, e => e.Scenario.Flows[0].MinRateMbps = 5.0001),
        ["gets nothing"] = (Rate, e => e.Plan.Flows[0] = new() { Id = "f" }),
        ["in a plan that claims to be infeasible"] = (Rate, e => e.Plan.Status = PlanStatus.Infeasible),
        ["states a load of 4"] = (Load, e => e.Plan.Links[0].LoadMbps = 4),
        ["states a load of NaN"] = (Load, e => e.Plan.Links[0].LoadMbps = double.NaN),
        ["windows allow 4.9999"] = (Load, e => e.SecondWindow.End = 0.99999),
        ["windows allow 3"] = (Load, e => e.Scenario.Links[0].ChannelCapacitiesMbps.Add([6, 10])),
        ["allow 4.5 at a utilization of 0.9"] = (Load, e => e.Plan.Options.MaxUtilization = 0.9),
        ["capacity allows 4"] = (Load, e => e.Scenario.Links[0].MergeFrom(new Link { Wired = true, CapacityMbps = 4 })),
        ["to 1.001 that is no stretch"] = (ViolationKind.Window, e => e.SecondWindow.End = 1.001),
        ["to 0.4 that is no stretch"] = (ViolationKind.Window, e => e.SecondWindow.End = 0.4),
        ["from NaN"] = (ViolationKind.Window, e => e.SecondWindow.Start = double.NaN),
        ["channel 0, outside"] = (ViolationKind.Window, e => e.SecondWindow.Channel = 0),
        ["channel 3, outside"] = (ViolationKind.Window, e => e.SecondWindow.Channel = 3),
        ["which it cannot use"] = (ViolationKind.Window, e => e.Scenario.Links[0].Channel = 2),
        ["overlaps another"] = (ViolationKind.Window, e => e.Plan.Links[1].Windows.Add(e.SecondWindow)),
        ["3 slots"] = (ViolationKind.Window, e => e.Plan.Options.FrameSlots = 3),
        ["(slots 0 to 3) that starts within the 1 reserved slot"] = (ViolationKind.Window, e => Reserve(e, 8, 1)),
        ["(slot 1) that starts within the 2 reserved"] = (ViolationKind.Window, e => Reserve(e, 2, 2)),
        ["(slots 1 to 2) that is off the borders"] = (ViolationKind.Window, e => Reserve(e, 3, 0)),
        ["in 3 of 8 slots, allow 3.75"] = (Load, e => (e.SecondWindow.End, e.Plan.Options.FrameSlots) = (0.875, 8)),
        ["in slot 3, at time 0.375"] = (Collision, e => (e.SecondWindow.Start, e.Plan.Options.FrameSlots) = (0.375, 8)),
        ["below options.frameSlots, not 1"] = (Claim, e => Reserve(e, 0, 1)),
        ["below options.frameSlots, not -1"] = (Claim, e => Reserve(e, 2, -1)),
        ["cannot promise options.reservedSlots"] = (Claim, e => Reserve(e, 2, 1, Problem.Rates)),
        ["collide"] = (Collision, e => e.SecondWindow.Start = 0.5 - 1e-9),
        ["\"B\" has 1 radio"] = (Radios, e => (e.SecondWindow.Start, e.SecondWindow.Channel) = (0.25, 2)),
        ["access probability of 2"] = (Probability, e => e.Plan.Links[0].AccessProbability = 2),
        ["price of NaN"] = (Claim, e => e.Plan.Links[0].Price = double.NaN),
        ["objective is stated as 3.2"] = (Claim, e => e.Plan.Objective = 3.2),
        ["objective is stated as NaN"] = (Claim, e => e.Plan.Objective = double.NaN),
        ["the bound or the gap is NaN"] = (Claim, e => e.Plan.Bound = double.NaN),
        ["is refuted"] = (Claim, e => e.Plan.Bound = 3),
        ["gap is stated as 0,"] = (Claim, e => e.Plan.Bound += 0.001),
        ["has no bound"] = (Claim, e => e.Plan.ClearBound()),
        ["claims to be optimal"] = (Claim, e => (e.Plan.Bound, e.Plan.Gap) = (2 * Math.Log(5.5), 0.1)),
        ["names no flow"] = (Claim, e => e.Plan.Status = PlanStatus.Infeasible),
        ["status is not infeasible"] = (Claim, e => e.Plan.Infeasibility = new()),
        ["options.maxUtilization"] = (Claim, e => e.Plan.Options.MaxUtilization = 2),
    };

    public static TheoryData<string> Faults => [.. Spoilers.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_spoiled_plan_is_rejected_with_the_reason(string words)
    {
        var example = new Example();
        Assert.Empty(example.Verify().Violations);
        Spoilers[words].Spoil(example);

        var verdict = example.Verify();

        Assert.False(verdict.Valid);
        Assert.Contains(verdict.Violations, one => one.Kind == Spoilers[words].Kind && one.Message.Contains(words));
    }

    [Fact]
    public void A_collision_names_both_links_and_the_time()
    {
        var example = new Example();
        example.SecondWindow.Start = 0.25;

        var violation = Assert.Single(example.Verify().Violations, one => one.Kind == Collision);

        Assert.Equal(["A>B", "C>B"], violation.Links);
        Assert.Equal(0.25, violation.Time);
        Assert.Equal("Links \"A>B\" and \"C>B\" collide on channel 1 at time 0.25.", violation.Message);
    }

    private static void Reserve(Example example, int slots, int reserved, Problem problem = Problem.Plan)
    {
        example.Plan.Options = new() { FrameSlots = slots, ReservedSlots = reserved };
        example.Plan.Problem = problem;
    }

    private static void SplitDespiteSinglePath(Example example)
    {
        example.Plan.Options.SinglePath = true;
        example.Plan.Flows[0].Paths.Add(new FlowPath { Links = { "A>C", "C>B" } });
    }
}
