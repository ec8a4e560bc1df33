using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>A session driven one step at a time.</summary>
internal static class Sessions
{
    public static async Task<TrackEvent> NextAsync(this TrackSession session) =>
        Assert.IsType<TrackEvent>(await session.ReadAsync().WaitAsync(Patience.Limit));

    public static async Task<PlanUpdate> UpdateAsync(this TrackSession session)
    {
        var next = await session.NextAsync();
        Assert.True(next.Update is not null, $"{next}");
        return next.Update;
    }

    public static Task<PlanUpdate> UpdateAsync(this TrackSession session, Change change)
    {
        session.Send(change);
        return session.UpdateAsync();
    }

    /// <summary>A change from JSON, with single quotes for double ones.</summary>
    public static Change Parse(string json) =>
        MessageJson.Parse<Change>(System.Text.Encoding.UTF8.GetBytes(json.Replace('\'', '"')));

    public static Task<PlanUpdate> UpdateAsync(this TrackSession session, string change) =>
        session.UpdateAsync(Parse(change));

    /// <summary>The links of a flow's only path, with spaces between them.</summary>
    public static string RouteOf(this PlanUpdate update, string flow) =>
        string.Join(' ', Assert.Single(update.Plan.Flows.Single(each => each.Id == flow).Paths).Links);

    /// <summary>By what factor one objective is better than another. The scenarios are proportionally fair.</summary>
    public static double Growth(Scenario scenario, Plan plan, double from, double to)
    {
        var weight = scenario.Flows.Where((_, index) => !plan.Flows[index].HasReason)
            .Sum(flow => flow.HasWeight ? flow.Weight : 1);
        return weight == 0 ? 1 : plan.Problem switch
        {
            Problem.Routes => from / to,
            Problem.Multipath => to / from,
            _ => Math.Exp((to - from) / weight),
        };
    }
}
