using Google.Protobuf;
using Mesh.V1;

namespace Mesh.Report;

/// <summary>What all reports share: the data that the view shows, inside its document.</summary>
internal static class ReportDocument
{
    private static readonly JsonFormatter Formatter = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    /// <param name="name">What the scripts call <paramref name="answer"/>.</param>
    public static string ToHtml(
        Scenario scenario, string name, IMessage answer, IEnumerable<ReachSet> reach, IEnumerable<Progress> history)
    {
        var json = $$"""
            {"network": {{NetworkOutline.ToJson(scenario)}}, "{{name}}": {{Formatter.Format(answer)}},
            "reach": {{List(reach)}}, "history": {{List(history)}}}
            """;
        // In JSON a "<" can only stand inside a string, where its escape means the same.
        return HtmlDocument.Showing(json.Replace("<", @"\u003c", StringComparison.Ordinal)).Text;
    }

    private static string List(IEnumerable<IMessage> messages) =>
        $"[{string.Join(',', messages.Select(message => Formatter.Format(message)))}]";
}
