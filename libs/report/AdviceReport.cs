using Mesh.V1;

namespace Mesh.Report;

/// <summary>Advice as one HTML file that needs no network.</summary>
public static class AdviceReport
{
    /// <param name="advice">Asked for with <see cref="AdviseRequest.Details"/>, so that it has its baseline.</param>
    public static string ToHtml(Scenario scenario, Advice advice, IEnumerable<ReachSet> reach) =>
        ReportDocument.ToHtml(scenario, "advice", advice, reach, []);
}
