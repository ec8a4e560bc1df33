namespace Mesh.Hosting;

/// <summary>What a link has after a stage that releases airtime, and after the next, which takes some.</summary>
internal readonly record struct AirtimeRound(LinkAirtime Kept, LinkAirtime Taken);

/// <summary>One radio link's airtime through a handover. All links have the same number of rounds.</summary>
/// <param name="Index">Negative if the link is gone.</param>
/// <param name="Early">The rounds before next hops are switched; only <c>plan</c> has more than one.</param>
internal sealed record LinkChange(
    string Id, int Index, string Node, LinkAirtime Before, AirtimeRound[] Early, LinkAirtime Now)
{
    /// <summary>The rounds after next hops are switched; only <c>plan</c> has any.</summary>
    public AirtimeRound[] Late { get; init; } = [];

    /// <summary>After the first release.</summary>
    public LinkAirtime Kept => Early[0].Kept;

    /// <summary>While next hops are switched.</summary>
    public LinkAirtime Interim => Early[^1].Taken;

    /// <summary>Counting the early rounds, and then the late ones.</summary>
    public AirtimeRound Round(int round) => round < Early.Length ? Early[round] : Late[round - Early.Length];

    public LinkAirtime AtStartOf(int round) => round == 0 ? Before : Round(round - 1).Taken;
}
