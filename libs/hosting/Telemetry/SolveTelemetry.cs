using System.Diagnostics;
using System.Diagnostics.Metrics;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// The span and the measurements of each plan. They use only .NET's own types, and idle unless heard.
/// </summary>
internal static class SolveTelemetry
{
    private static readonly ActivitySource Spans = new(Telemetry.Source);
    private static readonly Meter Meter = new(Telemetry.Source);

    private static readonly Histogram<double> Duration = Histogram(
        "mesh.solve.duration", "s", "The time to a checked plan.",
        [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 15, 30, 60, 300]);

    private static readonly Histogram<double> Gap = Histogram(
        "mesh.solve.gap", null, "A plan's proven distance from the optimum, as a share.",
        [1e-7, 1e-5, 1e-3, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1]);

    public static Activity? Start() => Spans.StartActivity("solve");

    public static void Record(Plan plan, Activity? span)
    {
        if (span is null && !Duration.Enabled)
            return;

        TagList tags = new()
        {
            { "problem", plan.Problem.ToString() },
            { "method", plan.Method },
            { "status", plan.Status.ToString() },
        };
        Duration.Record(plan.SolveTime.ToTimeSpan().TotalSeconds, tags);
        foreach (var (name, value) in tags)
            span?.SetTag($"mesh.{name}", value);
        if (plan.HasGap)
        {
            Gap.Record(plan.Gap, tags);
            span?.SetTag("mesh.gap", plan.Gap);
        }
    }

    private static Histogram<double> Histogram(string name, string? unit, string description, double[] buckets) =>
        Meter.CreateHistogram<double>(name, unit, description, advice: new() { HistogramBucketBoundaries = buckets });
}
