using Google.Protobuf;
using Mesh.V1;

namespace Mesh.Report;

/// <summary>A plan as one HTML file that needs no network.</summary>
public static class PlanReport
{
    private static readonly JsonFormatter Formatter = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    public static string ToHtml(Scenario scenario, Plan plan, IEnumerable<ReachSet> reach, IEnumerable<Progress> history)
    {
        var json = $$"""
            {"network": {{NetworkOutline.ToJson(scenario)}}, "plan": {{Formatter.Format(plan)}},
            "reach": {{List(reach)}}, "history": {{List(history)}}}
            """;
        // In JSON a "<" can only stand inside a string, where its escape means the same.
        return HtmlDocument.Showing(json.Replace("<", @"\u003c", StringComparison.Ordinal)).Text;
    }

    private static string List(IEnumerable<IMessage> messages) =>
        $"[{string.Join(',', messages.Select(message => Formatter.Format(message)))}]";
}
