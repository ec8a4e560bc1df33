using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.UnitTests.Pricing;
using Mesh.V1;

namespace Mesh.UnitTests.Verification;

public class CertificateTests
{
    private static readonly SolveSettings Certified = new() { Gap = 1e-6, Certificate = true };

    private static readonly Dictionary<string, Action<Plan>> Spoilers = new()
    {
        ["bound = objective"] = plan => (plan.Bound, plan.Gap) = (plan.Objective, 0),
        ["budget dropped"] = plan => plan.Certificate.Budgets.Remove(Dearest(plan)),
        ["all budgets dropped"] = plan => plan.Certificate.Budgets.Clear(),
        ["certificate dropped"] = plan => plan.Certificate = null,
        ["price halved"] = plan => Dearest(plan).Price /= 2,
        ["price doubled"] = plan => Dearest(plan).Price *= 2,
        ["price negative"] = plan => Dearest(plan).Price *= -1,
        ["price NaN"] = plan => Dearest(plan).Price = double.NaN,
        ["price infinite"] = plan => Dearest(plan).Price = double.PositiveInfinity,
        ["size 0"] = plan => Dearest(plan).Size = 0,
        ["size doubled"] = plan => Dearest(plan).Size *= 2,
        ["link twice"] = plan => Dearest(plan).Links.Add(Dearest(plan).Links[0]),
        ["link unknown"] = plan => Dearest(plan).Links.Add("nowhere"),
        ["no links"] = plan => Dearest(plan).Links.Clear(),
        ["far links added"] = plan => Dearest(plan).Links.Add(plan.Links.Select(l => l.Id).Except(Dearest(plan).Links)),
        ["channel 2 of 1"] = plan => Dearest(plan).Channel = 2,
        ["channel -1"] = plan => Dearest(plan).Channel = -1,
        ["basis unknown"] = plan => plan.ProofBasis = (ProofBasis)9,
    };

    public static TheoryData<string, string> Spoilings =>
        [.. from method in new[] { "plan", "gradient" } from way in Spoilers.Keys select (method, way)];

    [Theory, MemberData(nameof(Spoilings))]
    public void A_spoiled_certificate_or_bound_is_rejected(string method, string way) =>
        Assert.All([0.5, 1, 2], alpha =>
        {
            var scenario = ScenarioGenerator.Generate(method == "plan"
                ? new() { Shape = Shape.Backhaul, Nodes = 40, Seed = 2 }
                : new() { Shape = Shape.Random, Nodes = 150, Flows = 40, Seed = 2 });
            scenario.Fairness = new() { Alpha = alpha };
            var plan = Solved.By(PriceTests.Method(method), scenario, Certified with { Gap = 0.01 });
            Assert.True(Verify(scenario, plan).ProofChecked);

            Spoilers[way](plan);

            var verdict = Verify(scenario, plan);
            Assert.False(verdict.ProofChecked);
            Assert.Equal([ViolationKind.Certificate], verdict.Violations.Select(fault => fault.Kind).Distinct());
        });

    [Theory, InlineData("plan"), InlineData("newton")]
    public void No_claim_passes_that_is_better_than_the_certificate(string method) =>
        Assert.All(Enumerable.Range(0, 400), seed =>
        {
            var scenario = RandomScenario.Make(seed);
            var plan = Solved.By(PriceTests.Method(method), scenario, Certified);
            if (plan.Infeasibility is { } cause)
            {
                (cause.AttainableShare, plan.ProofBasis) = (cause.AttainableShare * 0.999, ProofBasis.Certificate);
                Assert.Equal(ViolationKind.Certificate, Assert.Single(Verify(scenario, plan).Violations).Kind);
            }
            else if (plan.ProofBasis == ProofBasis.Certificate)
            {
                Assert.Equal(plan.Bound, Verify(scenario, plan).CertifiedBound, 1e-6 * (1 + Math.Abs(plan.Bound)));
            }
        });

    [Fact]
    public void A_budget_passes_only_if_no_instant_of_any_schedule_overspends_it()
    {
        var (passed, rejected) = (0, 0);
        Assert.All(Enumerable.Range(0, 300), seed =>
        {
            var (scenario, random) = (RandomScenario.Make(seed, minimumRates: false), new SeededRandom(seed));
            var (network, plan) = (Network.From(scenario), Solved.By(PriceTests.Method("plan"), scenario));
            var (reach, radio) = (Solved.ReachOf(network), network.Links.Index().Where(l => !l.Item.Wired).ToList());
            var instants = BruteForce.Instants(network, reach);
            for (var tries = 0; tries < 20 && radio.Count > 0; tries++)
            {
                int[] links = [.. Enumerable.Range(0, 3).Select(_ => radio[random.Next(radio.Count)].Index).Distinct()];
                var budget =
                    new PricedBudget { Size = 1 + random.Next(2), Channel = random.Next(network.Channels + 1) };
                budget.Links.Add(links.Select(link => network.Links[link].Id));
                plan.Certificate.Budgets.Add(budget);
                var isAccepted = Verify(scenario, plan).Valid;
                plan.Certificate.Budgets.RemoveAt(plan.Certificate.Budgets.Count - 1);

                var busiest = instants.Max(on =>
                    on.Count(
                        one => links.Contains(one.Link) && (budget.Channel == 0 || budget.Channel == one.Channel + 1)));
                var isClique = links.All(a => links.All(b => a == b || BruteForce.Conflict(network, reach, a, b)));
                Assert.True(!isAccepted || busiest <= budget.Size, $"{budget} is overspent");
                Assert.True(
                    isAccepted || !isClique || budget.Channel == 0 || links.Any(link => !network.Links[link].Usable),
                    $"{budget} is a clique");
                _ = isAccepted ? passed++ : rejected++;
            }
        });
        Assert.InRange(Math.Min(passed, rejected), 1000, 5000);
    }

    [Fact]
    public void A_clique_is_no_budget_of_rates_where_no_node_hears_all_of_it()
    {
        var scenario = Sketch.Of("ab bc ca", "ab bc ca").With(NarrowBeams);
        var plan = Solved.By(PriceTests.Method("newton"), scenario, Certified);

        plan.Certificate.Budgets.Add(new PricedBudget { Links = { "a>b", "b>c", "c>a" }, Size = 1 });

        Assert.Contains("not true", Assert.Single(Verify(scenario, plan).Violations).Message);
    }

    [Fact]
    public void An_odd_cycle_says_that_its_bound_rests_on_a_search_and_certifies_what_cliques_can()
    {
        var scenario = Sketch.Of("ab bc cd de ea", "ab bc cd de ea").With(NarrowBeams);

        var plan = Solved.By(PriceTests.Method("plan"), scenario, Certified);

        var verdict = Verify(scenario, plan);
        Assert.Equal(
            (PlanStatus.Optimal, ProofBasis.Search, false), (plan.Status, plan.ProofBasis, verdict.ProofChecked));
        Solved.Close(5 * Math.Log(6 / 2.0), verdict.CertifiedBound);
        Solved.Close(0.5 / 0.4 - 1, verdict.CertifiedGap, 1e-4);
    }

    [Fact]
    public void Infeasibility_of_rates_cannot_be_shown_on_a_detour()
    {
        var scenario = Sketch.Of("ab bc ac", "ac").With(asking => asking.Flows[0].MinRateMbps = 7);
        var plan = Solved.By(PriceTests.Method("newton"), scenario, Certified);
        Assert.True(Verify(scenario, plan).ProofChecked);

        scenario.Flows[0].MinRateMbps = 4;
        plan.Certificate = new()
        {
            Budgets = { new PricedBudget { Links = { "a>b", "b>c" }, Size = 1, Price = 1 } },
            Routes = { new FlowRoute { Flow = "ac", Links = { "a>b", "b>c" } } },
        };

        Assert.Contains("least airtime", Assert.Single(Verify(scenario, plan).Violations).Message);
    }

    [Fact]
    public void A_false_bound_of_rates_cannot_hide_behind_a_search()
    {
        var scenario = Sketch.Of("ab", "ab");
        var plan = Solved.By(PriceTests.Method("newton"), scenario, Certified);
        plan.ProofBasis = ProofBasis.Search;
        Assert.Equal(ViolationKind.Certificate, Assert.Single(Verify(scenario, plan).Violations).Kind);
    }

    [Fact]
    public void The_verifier_uses_nothing_of_the_solvers() => Assert.DoesNotContain(
        typeof(ShortestPaths).Assembly.GetName().Name,
        typeof(PlanVerifier).Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name));

    private static void NarrowBeams(Scenario scenario) =>
        scenario.Interference = new() { Model = InterferenceModel.NodeExclusive };

    private static PricedBudget Dearest(Plan plan) => plan.Certificate.Budgets.MaxBy(budget => budget.Price)!;

    private static VerifyResponse Verify(Scenario scenario, Plan plan)
    {
        var network = Network.From(scenario);
        return PlanVerifier.Verify(network, Solved.ReachOf(network), plan);
    }
}
