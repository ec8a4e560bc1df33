using Grpc.Core;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A directory of exports that are replaced as plans come.</summary>
internal sealed class ExportDirectory(string path, string[] formats, Exporter exporter)
{
    /// <summary>By format, the names and texts of the files that this run has put there.</summary>
    private readonly Dictionary<string, Dictionary<string, string>> _written =
        formats.ToDictionary(format => format, _ => new Dictionary<string, string>());

    private IReadOnlyDictionary<string, int>? _nemIds;

    /// <summary>Whether the last update failed for a reason that may pass, so that it is worth repeating.</summary>
    public bool IsBehind { get; private set; }

    /// <summary>Exports the first plan. Nothing is written unless every format can hold it.</summary>
    /// <returns>The warnings of the exports.</returns>
    /// <exception cref="InvalidInputException">A format cannot hold the plan.</exception>
    public async Task<List<string>> StartAsync(
        MeshClient client, Scenario scenario, Plan plan, CancellationToken cancelled)
    {
        List<Draft> drafts = [];
        foreach (var format in formats)
            drafts.Add(await DraftAsync(client, scenario, plan, format, cancelled));
        return [.. drafts.SelectMany(Save)];
    }

    /// <summary>Exports a later plan. An export that cannot be made stays as it was.</summary>
    /// <returns>The warnings of the exports.</returns>
    public async Task<List<string>> UpdateAsync(
        MeshClient client, Scenario scenario, Plan plan, CancellationToken cancelled)
    {
        IsBehind = false;
        if (plan.Status == PlanStatus.Infeasible)
            return ["The plan is infeasible, so the exports stay as they were."];
        List<string> warnings = [];
        foreach (var format in formats)
        {
            try
            {
                warnings.AddRange(Save(await DraftAsync(client, scenario, plan, format, cancelled)));
            }
            catch (Exception error)
                when (error is InvalidInputException or MeshException or IOException or UnauthorizedAccessException)
            {
                IsBehind |=
                    error is not (InvalidInputException or MeshException { StatusCode: StatusCode.InvalidArgument });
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

    private async Task<Draft> DraftAsync(
        MeshClient client, Scenario scenario, Plan plan, string format, CancellationToken cancelled)
    {
        if (ExportArguments.IsLinux(format))
        {
            var (scripts, warnings) = exporter.Scripts(scenario, plan);
            return new(format, scripts.ToDictionary(script => script.FileName, script => script.Text), warnings);
        }

        var numbered = exporter with { Options = exporter.Options with { NemIds = _nemIds } };
        var export = await numbered.TextAsync(client, scenario, plan, format, cancelled);
        _nemIds = export.NemIds ?? _nemIds;
        return new(format, new() { [FileOf(format)] = export.Text }, export.Warnings);
    }

    /// <summary>A file that the export no longer has is deleted, unless someone else has changed it.</summary>
    private IEnumerable<string> Save(Draft draft)
    {
        Directory.CreateDirectory(path);
        var written = _written[draft.Format];
        foreach (var name in written.Keys.Except(draft.Files.Keys).ToList())
        {
            if (AtomicFile.Holds(Path.Combine(path, name), written[name]))
                File.Delete(Path.Combine(path, name));
            written.Remove(name);
        }

        foreach (var (name, text) in draft.Files)
        {
            AtomicFile.Write(Path.Combine(path, name), text);
            written[name] = text;
        }

        return ExportArguments.IsLinux(draft.Format)
            ? draft.Warnings.Concat(Exporter.Leftovers(ScriptDirectory.Others(draft.Files.Keys, path), path))
            : draft.Warnings;
    }

    /// <param name="Files">Texts by name.</param>
    private sealed record Draft(string Format, Dictionary<string, string> Files, IEnumerable<string> Warnings);
}
