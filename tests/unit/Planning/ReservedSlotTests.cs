using System.Text.RegularExpressions;
using Mesh.Formats;
using Mesh.Hosting;
using Mesh.Interference;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Planning;

public partial class ReservedSlotTests
{
    [Theory]
    [InlineData(4, 1, 1)]
    [InlineData(10, 9, 1)]
    [InlineData(101, 7, 0.8)]
    [InlineData(100_000, 33_333, 1)]
    public void A_radio_loses_the_reserved_share_and_a_wire_nothing(int slots, int reserved, double use)
    {
        var scenario = Sketch.Of("ab bc", "ab bc").With(line => line.Links[1].Wired = true);

        var plan = Solved.By(
            new Planner(), scenario, new() { FrameSlots = slots, ReservedSlots = reserved, MaxUtilization = use });

        Solved.Close([use * 6 * (slots - reserved) / slots, use * 6], plan.Rates());
        Assert.Equal((PlanStatus.Optimal, ProofBasis.Certificate), (plan.Status, plan.ProofBasis));
        Assert.Equal(new() { Start = (double)reserved / slots, End = 1, Channel = 1 }, plan.Links[0].Windows.Single());
    }

    [Theory]
    [InlineData(13, 1, false, 1)]
    [InlineData(60, 20, true, 0.7)]
    [InlineData(1000, 900, false, 1)]
    public void Plans_keep_out_and_bounds_are_those_of_the_shorter_frame(
        int slots, int reserved, bool onePath, double use) =>
        Assert.All(Enumerable.Range(0, 150), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: false);
            var settings = new SolveSettings
            {
                FrameSlots = slots,
                ReservedSlots = reserved,
                SinglePath = onePath,
                MaxUtilization = use,
                Gap = 1e-4,
            };

            var plan = Solved.By(new Planner(), scenario, settings);

            Assert.All(
                plan.Links.SelectMany(link => link.Windows),
                window => Assert.True(window.Start * slots > reserved - 1e-9));
            if (use == 1 && PlanOptimum.Of(scenario, frames: 1 - (double)reserved / slots) is var (low, high))
            {
                Assert.InRange(plan.Bound, low - 1e-6 * (1 + Math.Abs(low)), high + 1e-2 * (1 + Math.Abs(high)));
                Assert.True(plan.Objective <= high + 1e-6 * (1 + Math.Abs(high)));
            }
        });

    [Theory]
    [InlineData(1, 4.5, null)]
    [InlineData(1, 5, 4.5 / 5)]
    [InlineData(3, 2, 1.5 / 2)]
    public void Minimum_rates_are_met_or_refuted_within_the_other_slots(int reserved, double minimum, double? share)
    {
        var scenario = Sketch.Of("ab", "ab").With(link => link.Flows[0].MinRateMbps = minimum);

        var plan = Solved.By(new Planner(), scenario, new() { FrameSlots = 4, ReservedSlots = reserved });

        Solved.Close(share ?? minimum, plan.Infeasibility?.AttainableShare ?? plan.Flows[0].RateMbps);
        Assert.Equal(ProofBasis.Certificate, plan.ProofBasis);
    }

    [Fact]
    public void The_certificate_of_a_reserved_frame_proves_nothing_for_the_whole()
    {
        var scenario = Sketch.Of("ab", "ab");
        var network = Network.From(scenario);
        var plan = Solved.By(new Planner(), scenario, new() { FrameSlots = 4, ReservedSlots = 1 });

        plan.Options.ReservedSlots = 0;

        var violation = Assert.Single(PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations);
        Assert.Equal(ViolationKind.Certificate, violation.Kind);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(30, 0)]
    [InlineData(2, 0.3)]
    public void Too_few_slots_are_refused_with_a_number_that_works(int reserved, double minimum) =>
        Assert.All(Enumerable.Range(0, 5), seed =>
        {
            var scenario =
                ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 40, Flows = 12, Seed = seed });
            scenario.Flows[0].MinRateMbps = minimum;
            var settings = new SolveSettings { FrameSlots = reserved + 2, ReservedSlots = reserved, Gap = 0.2 };

            var refusal = Assert.Throws<InvalidInputException>(() => Solved.By(new Planner(), scenario, settings));

            var slots = int.Parse(SlotsThatWork().Match(refusal.Message).Value, null);
            var plan = Solved.By(new Planner(), scenario, settings with { FrameSlots = slots });
            Assert.All(plan.Rates(), rate => Assert.True(rate > 0));
        });

    [Theory]
    [InlineData(0, 1, "needs options.frameSlots")]
    [InlineData(4, 4, "must be less than options.frameSlots")]
    [InlineData(4, -1, "0 or more")]
    [InlineData(4, 1, "cannot honour", Features.FrameSlots)]
    public void Slots_that_cannot_be_reserved_are_refused(
        int slots, int reserved, string why, Features offered = Features.FrameSlots | Features.ReservedSlots)
    {
        var faults = new Faults();

        EffectiveOptions.Read(new() { FrameSlots = slots, ReservedSlots = reserved }, [("any", offered)], 0, faults);

        var fault = Assert.Single(Assert.Throws<InvalidInputException>(faults.ThrowIfAny).Faults);
        Assert.Equal("options.reservedSlots", fault.Field);
        Assert.Contains(why, fault.Description);
    }

    [Fact]
    public void The_network_of_the_shorter_frame_differs_only_in_its_links()
    {
        var network = Network.From(RandomScenario.Make(1));
        string[] rebuilt = ["Links", "Graph", "Outgoing", "Incoming", "Item"];

        var slowed = ReservedFrame.Within(network, 0.5);

        Assert.All(
            typeof(Network).GetProperties().Where(property => !rebuilt.Contains(property.Name)),
            property => Assert.Equal(property.GetValue(network), property.GetValue(slowed)));
    }

    [GeneratedRegex(@"\d+(?= slots do)")]
    private static partial Regex SlotsThatWork();
}
