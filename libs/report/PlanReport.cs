using Mesh.V1;

namespace Mesh.Report;

/// <summary>A plan as one HTML file that needs no network.</summary>
public static class PlanReport
{
    public static string ToHtml(
        Scenario scenario, Plan plan, IEnumerable<ReachSet> reach, IEnumerable<Progress> history) =>
        ReportDocument.ToHtml(scenario, "plan", plan, reach, history);
}
