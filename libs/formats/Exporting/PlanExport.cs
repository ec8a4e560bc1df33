using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Writes a plan in another tool's format.</summary>
public static class PlanExport
{
    private static readonly OrderedDictionary<string, Func<ResolvedPlan, ExportOptions, string>> Writers =
        new(StringComparer.OrdinalIgnoreCase)
        {
            ["flows-csv"] = (plan, _) => PlanTables.Flows(plan),
            ["links-csv"] = (plan, _) => PlanTables.Links(plan),
            ["slots-csv"] = (plan, _) => PlanTables.Slots(plan),
            ["netjson"] = (plan, _) => NetworkRoutes.Write(plan),
            ["geojson"] = (plan, _) => GeoJson.Write(plan),
            ["emane"] = EmaneSchedule.Write,
            ["tsch"] = (plan, _) => TschCells.Write(plan),
        };

    /// <summary>The names of the formats that are one file. <see cref="LinuxExport"/> writes the other.</summary>
    public static IReadOnlyList<string> Formats => Writers.Keys;

    /// <summary>Whether a format has a use for the scenario's reach sets.</summary>
    public static bool UsesReach(string format) => IsEmane(format);

    /// <summary>The plan's ids are checked here; whether it is valid is for the interference service to say.</summary>
    /// <param name="reachSets">
    /// The scenario's, from the interference service. Without them, no two nodes share a broadcast slot in `emane`.
    /// </param>
    /// <exception cref="InvalidInputException">The input has faults, or the format cannot hold the plan.</exception>
    public static ExportResult Write(
        Scenario scenario, Plan plan, string format, ExportOptions? options = null, Limits? limits = null,
        IReadOnlyList<ReachSet>? reachSets = null)
    {
        if (!Writers.TryGetValue(format, out var write))
        {
            throw new InvalidInputException("--format", format == LinuxExport.Format
                ? $"{format} is a file for each node; call {nameof(LinuxExport)}.{nameof(LinuxExport.Write)}"
                : $"\"{format}\" is none of {string.Join(", ", Formats)}, {LinuxExport.Format}");
        }

        options ??= new();
        options.Validate();
        var resolved = new ResolvedPlan(scenario, plan, limits) { ReachSets = reachSets };
        if (options with { NemIds = null } != new ExportOptions() && !IsEmane(format))
            resolved.Warnings.Add(ExportOptions.Ignored);
        return new(write(resolved, options), resolved.Warnings) { NemIds = resolved.NemIds };
    }

    private static bool IsEmane(string format) => format.Equals("emane", StringComparison.OrdinalIgnoreCase);
}

/// <param name="Text">The file, to be stored as UTF-8.</param>
/// <param name="Warnings">What was assumed and what was left out.</param>
public sealed record ExportResult(string Text, IReadOnlyList<string> Warnings)
{
    /// <summary>By node, for <c>emane</c>; else null.</summary>
    public IReadOnlyDictionary<string, int>? NemIds { get; init; }
}
