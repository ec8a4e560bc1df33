using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A directory of exports that are replaced as plans come. One that cannot be made stays as it was.</summary>
internal sealed class ExportDirectory(string path, string[] formats, Exporter exporter)
{
    /// <returns>The warnings of the exports.</returns>
    public async Task<List<string>> UpdateAsync(
        MeshClient client, Scenario scenario, Plan plan, CancellationToken cancelled)
    {
        if (plan.Status == PlanStatus.Infeasible)
            return ["The plan is infeasible, so the exports stay as they were."];
        List<string> warnings = [];
        foreach (var format in formats)
        {
            try
            {
                if (ExportArguments.IsLinux(format))
                {
                    warnings.AddRange(SaveScripts(scenario, plan));
                    continue;
                }

                var export = await exporter.TextAsync(client, scenario, plan, format, cancelled);
                AtomicFile.Write(Path.Combine(path, FileOf(format)), export.Text);
                warnings.AddRange(export.Warnings);
            }
            catch (Exception error)
                when (error is InvalidInputException or MeshException or IOException or UnauthorizedAccessException)
            {
                warnings.Add($"The {format} export is not current: {error.Message}");
            }
        }

        return warnings;
    }

    private static string FileOf(string format) => format switch
    {
        "netjson" => "routes.json",
        "geojson" => "map.geojson",
        "emane" => "schedule.xml",
        "tsch" => "cells.csv",
        _ => format.Replace('-', '.'),
    };

    private IEnumerable<string> SaveScripts(Scenario scenario, Plan plan)
    {
        var (scripts, warnings) = exporter.Scripts(scenario, plan);
        return warnings.Concat(Exporter.Save(scripts, path));
    }
}
