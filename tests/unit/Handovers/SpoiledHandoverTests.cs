using Mesh.V1;

namespace Mesh.UnitTests.Handovers;

public sealed class SpoiledHandoverTests
{
    private static readonly Dictionary<string, (Func<PlanPair> Pair, Action<Handover> Spoil, string Fault)> Ways = new()
    {
        ["windows taken first"] = (Written.MovedBorder, one => Swap(one, 1), "2: Links \"a>b\" and \"c>b\" collide"),
        ["windows released first"] = (Written.MovedBorder, one => Swap(one, 0), "3 Mbit/s while it carries 1.5"),
        ["rates raised first"] = (Written.MovedBorder, one => Swap(one, 2), "4.5 Mbit/s while it carries 3"),
        ["two kinds at once"] = (Written.MovedBorder, one => Merge(one, 0), "does not suit"),
        ["no kind"] = (Written.MovedBorder, one => one.Stages[0].Kind = 0, "kind is unknown"),
        ["a release that takes"] = (Written.MovedBorder, one => Merge(one, 1), "gains airtime"),
        ["a take that releases"] = (Written.MovedBorder, one => Airtime(one, 2).Windows[0].End = 0.9, "loses airtime"),
        ["a cut that raises"] = (Written.MovedBorder, one => Rate(one, 0).RateMbps = 4, "may only fall"),
        ["a rise that cuts"] = (Written.MovedBorder, one => Rate(one, 3).RateMbps = 1, "may only rise"),
        ["no number"] = (Written.MovedBorder, one => Rate(one, 0).RateMbps = double.NaN, "NaN"),
        ["a rate twice"] = (Written.MovedBorder, one => one.Stages[0].Rates.Add(Rate(one, 0)), "set twice"),
        ["a link twice"] = (Written.MovedBorder, one => one.Stages[1].Airtime.Add(Airtime(one, 1)), "set twice"),
        ["another's link"] = (Written.MovedBorder, one => Airtime(one, 1).Node = "c", "no radio link from node \"c\""),
        ["another's flow"] = (Written.MovedBorder, one => Rate(one, 3).Node = "a", "does not lead from node \"a\""),
        ["an early end"] = (Written.MovedBorder, one => one.Stages.RemoveAt(3), "last stage: Flow \"cb\" does not"),
        ["no stages"] = (Written.MovedBorder, one => one.Stages.Clear(), "does not have the airtime"),
        ["hops at once"] = (Routes, one => Merge(one, 0), "loop"),
        ["hops forwards"] = (Routes, one => Swap(one, 0), "loop"),
        ["a hop twice"] = (Routes, one => one.Stages[0].NextHops.Add(Hop(one, 0)), "twice"),
        ["another's hop"] = (Routes, one => Hop(one, 0).Link = "c>d", "has no link \"c>d\""),
        ["an unknown node"] = (Routes, one => Hop(one, 0).Node = "z", "is not in the scenario"),
        ["a hop for all flows"] = (Routes, one => Hop(one, 0).Flow = "", "holds no next hop"),
        ["a wifi hop for one flow"] = (Wifi, one => Hop(one, 2).Flow = "ad", "holds no next hop"),
        ["mixed paths at full rate"] = (Wifi, one => one.Stages.RemoveAt(0), "need an airtime"),
        ["a retune under load"] = (Written.Retuned, one => one.Stages.RemoveAt(0), "is on channel 0"),
        ["a retune in one step"] = (Written.Retuned, one => one.Stages.RemoveAt(1), "loses airtime"),
        ["an untold retune"] = (Written.Retuned, one => one.InterruptedLinks.Clear(), "not listed as interrupted"),
        ["access raised first"] = (Written.TradedAccess, one => Swap(one, 2), "3.375 Mbit/s while it carries 1.125"),
        ["a gone link left on"] = (Written.LostLink, one => one.Stages[1].Airtime.RemoveAt(0), "is gone, but has not"),
        ["a gone link fed"] = (Written.LostLink, one => one.Stages.RemoveAt(0), "still sends on a link that is gone"),
        ["traffic before its hop"] = (Written.LostLink, one => Swap(one, 4), "\"a\" can be a dead end"),
        ["a used hop removed"] = (Written.LostLink, one => Hop(one, 6).Node = "c", "\"c\" can be a dead end"),
        ["a hop left behind"] = (Written.LostLink, one => one.Stages.RemoveAt(6), "keeps a next hop over link \"b>d\""),
    };

    public static TheoryData<string> Names => [.. Ways.Keys];

    [Theory, MemberData(nameof(Names))]
    public void A_spoiled_handover_is_rejected(string way)
    {
        var (pair, spoil, fault) = (Ways[way].Pair(), Ways[way].Spoil, Ways[way].Fault);
        var handover = pair.Stages();
        Assert.True(pair.Verify(handover).Valid);

        spoil(handover);
        var verdict = pair.Verify(handover);

        Assert.False(verdict.Valid);
        Assert.All(verdict.Violations, violation => Assert.Equal(ViolationKind.Handover, violation.Kind));
        Assert.Contains(fault, string.Join('\n', verdict.Violations.Select(violation => violation.Message)));
    }

    [Fact]
    public void A_faulty_plan_is_rejected_whatever_its_stages()
    {
        var pair = Written.MovedBorder();
        var handover = pair.Stages();
        pair.Now.Links[0].Windows[0].End = 0.3;

        Assert.Equal(ViolationKind.Collision, Assert.Single(pair.Verify(handover).Violations).Kind);
    }

    private static PlanPair Routes() => Written.Reversal(Problem.Routes, 1);

    private static PlanPair Wifi() => Written.Reversal(Problem.Wifi, 3);

    private static RateAction Rate(Handover handover, int stage) => handover.Stages[stage].Rates[0];

    private static AirtimeAction Airtime(Handover handover, int stage) => handover.Stages[stage].Airtime[0];

    private static NextHopAction Hop(Handover handover, int stage) => handover.Stages[stage].NextHops[0];

    private static void Swap(Handover handover, int first) =>
        (handover.Stages[first], handover.Stages[first + 1]) = (handover.Stages[first + 1], handover.Stages[first]);

    private static void Merge(Handover handover, int first)
    {
        handover.Stages[first + 1].MergeFrom(handover.Stages[first]);
        handover.Stages.RemoveAt(first);
    }
}
