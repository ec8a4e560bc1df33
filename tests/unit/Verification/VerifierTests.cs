using Mesh.Numerics;
using Mesh.UnitTests.Conflicts;
using Mesh.V1;

namespace Mesh.UnitTests.Verification;

public sealed class VerifierTests
{
    [Theory]
    [MemberData(nameof(RandomRadios.Models), MemberType = typeof(RandomRadios))]
    public void A_random_schedule_is_valid_just_when_no_slot_breaks_a_rule(InterferenceModel model, bool twoWay)
    {
        var valid = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var radios = new RandomRadios(model, twoWay, seed);
            var random = new SeededRandom(~seed);
            var sending = radios.Scenario.Links.Where(_ => random.Next(5) == 0)
                .Select(link => (Link: link, Slot: random.Next(3), Channel: 1 + random.Next(2)))
                .Where(use => RandomRadios.CanUse(use.Link, use.Channel)).ToList();
            var plan = new Plan();
            plan.Links.Add(sending.Select(use => new LinkPlan
            {
                Id = use.Link.Id,
                Windows = { new Window { Start = use.Slot / 3.0, End = (use.Slot + 1) / 3.0, Channel = use.Channel } },
            }));
            var collides = sending.Any(a => sending.Any(
                b => a.Slot == b.Slot && a.Channel == b.Channel && radios.Conflict(a.Link, b.Link)));
            var lacksRadio = radios.Scenario.Nodes.Any(node => sending
                .Where(use => use.Link.Source == node.Id || use.Link.Target == node.Id)
                .CountBy(use => use.Slot).Any(slot => slot.Value > node.Radios));

            var verdict = new Example { Scenario = radios.Scenario, Plan = plan }.Verify();

            Assert.Equal(collides, verdict.Violations.Any(one => one.Kind == ViolationKind.Collision));
            Assert.Equal(lacksRadio, verdict.Violations.Any(one => one.Kind == ViolationKind.Radios));
            Assert.Equal(!collides && !lacksRadio, verdict.Valid);
            valid += verdict.Valid ? 1 : 0;
        }

        Assert.InRange(valid, 30, 270);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.5, 0.5)]
    [InlineData(1, 1)]
    [InlineData(5, 5)]
    [InlineData(0, 1)]
    [InlineData(0.5, 3)]
    public void The_gap_is_the_growth_of_all_rates_that_reaches_the_bound(double first, double second)
    {
        var example = new Example();
        (example.Scenario.Flows[0].Alpha, example.Scenario.Flows[1].Alpha) = (first, second);
        example.Scenario.Flows[1].Weight = 3;

        AssertGapIsATenth(example, rate => U(rate, first) + 3 * U(rate, second));

        static double U(double x, double alpha) => alpha == 1 ? Math.Log(x) : Math.Pow(x, 1 - alpha) / (1 - alpha);
    }

    [Fact]
    public void Under_max_min_the_objective_is_the_least_rate_by_weight()
    {
        var example = new Example();
        example.Scenario.Fairness = new() { MaxMin = true };
        example.Scenario.Flows[1].Weight = 4;

        AssertGapIsATenth(example, rate => rate / 4);
    }

    [Fact]
    public void A_flow_with_no_route_stays_out_of_the_objective()
    {
        var example = new Example();
        example.Scenario.Nodes.Add(new Node { Id = "D" });
        example.Scenario.Flows.Add(new Flow { Id = "h", Sources = { "A" }, Destinations = { "D" }, MinRateMbps = 1 });
        example.Plan.Flows.Add(new FlowPlan { Id = "h", Reason = "no route" });

        Assert.Empty(example.Verify().Violations);
    }

    [Fact]
    public void An_infeasible_plan_passes_with_a_warning_and_no_objective()
    {
        var example = new Example
        {
            Plan = new()
            {
                Status = PlanStatus.Infeasible,
                Flows = { new FlowPlan { Id = "f" }, new FlowPlan { Id = "g" } },
                Infeasibility = new() { Flows = { "f", "g" }, Links = { "A>B", "C>B" }, AttainableShare = 5.0 / 6 },
            },
        };
        Assert.False(example.Verify().Valid);
        example.Scenario.Flows[0].MinRateMbps = example.Scenario.Flows[1].MinRateMbps = 6;

        var verdict = example.Verify();

        Assert.True(verdict.Valid);
        Assert.False(verdict.HasObjective);
        Assert.Single(verdict.Warnings);
    }

    [Fact]
    public void A_plan_written_by_hand_need_not_state_loads_or_an_objective()
    {
        var whole = new Example().Plan;
        whole.Links[0].LoadMbps = whole.Links[1].LoadMbps = 0;

        var verdict = new Example { Plan = new() { Flows = { whole.Flows }, Links = { whole.Links } } }.Verify();

        Assert.True(verdict.Valid);
        Assert.Equal(2 * Math.Log(5), verdict.Objective, 1e-12);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 50_000)]
    public void A_hundred_thousand_windows_are_all_checked_and_the_first_thousand_faults_kept(int shift, int collisions)
    {
        const int Slots = 100_000;
        var example = new Example();
        example.Plan.Options.FrameSlots = Slots;
        foreach (var (index, link) in example.Plan.Links.Index())
        {
            link.Windows.Clear();
            for (double slot = index * shift; slot < Slots; slot += 2)
                link.Windows.Add(new Window { Start = slot / Slots, End = (slot + 1) / Slots, Channel = 1 });
        }

        example.Scenario.Nodes[1].Radios = 2;

        var verdict = example.Verify();

        Assert.Equal(collisions, verdict.ViolationCount);
        Assert.Equal(Math.Min(collisions, 1000), verdict.Violations.Count);
    }

    private static void AssertGapIsATenth(Example example, Func<double, double> objectiveAt)
    {
        var plan = example.Plan;
        plan.Status = PlanStatus.Feasible;
        (plan.Objective, plan.Bound, plan.Gap) = (objectiveAt(5), objectiveAt(5.5), 0.1);
        Assert.Empty(example.Verify().Violations);
        Assert.Equal(objectiveAt(5), example.Verify().Objective, 1e-12);

        plan.Gap = 0.0999;
        Assert.Equal(ViolationKind.Claim, Assert.Single(example.Verify().Violations).Kind);
    }
}
