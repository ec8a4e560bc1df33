using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Reads a scenario, or a topology in another tool's format, told by its content.</summary>
public static class ScenarioFile
{
    private static readonly ITopologyFormat[] Formats =
    [
        new NetJsonFormat(), new MeshviewerFormat(), new OlsrJsonFormat(), new BatadvFormat(), new TerragraphFormat(),
        new OlsrTextFormat(), new K7Format(), new CsvFormat(),
    ];

    /// <summary>A scenario file is only parsed here; <see cref="Network.From"/> checks what it says.</summary>
    /// <exception cref="InvalidInputException">The file or an option has faults.</exception>
    public static ImportResult Read(ReadOnlyMemory<byte> bytes, ImportOptions? options = null)
    {
        options ??= new();
        options.Validate();
        var topology = new TopologyBuilder();
        var text = SavedText.ToUtf8(bytes, warnings: topology.Notes.General);
        using var json = JsonFile.OpensAnObject(text.Span) && !K7Format.Opens(text.Span) ? new JsonFile(text) : null;
        var input = new TopologyFile(text, json, options.NodesTable);
        var format = Array.Find(Formats, format => format.Recognises(input));
        if (options.NodesTable is not null && format is not CsvFormat)
            topology.Notes.General.Add("--nodes has no effect: it goes with a CSV of links.");
        if (format is not null)
        {
            format.Read(input, topology);
            json?.ThrowIfRejected();
            var imported = topology.Build(options);
            Equipment.Apply(imported.Scenario, options);
            return imported with { IsWifiMesh = format is not (TerragraphFormat or K7Format or CsvFormat) };
        }

        if (json is not null)
            return Amend(MessageReader.Read<Scenario>(json), options, topology.Notes);

        var known = string.Join(", ", Formats.Select(one => one.Name));
        throw new InvalidInputException(
            "file", string.IsNullOrWhiteSpace(input.Text)
                ? "is empty"
                : $"is in no known format (a scenario in JSON, {known})");
    }

    private static ImportResult Amend(Scenario scenario, ImportOptions options, ImportNotes notes)
    {
        var warnings = notes.General;
        if (options.RadioMbps is not null)
            warnings.Add("--radio-mbps has no effect: a scenario file gives its own capacities.");
        if (options.WiredMbps is not null)
            warnings.Add("--wired-mbps has no effect: a scenario file gives its own capacities.");
        if (options.Gateways.Count > 0)
        {
            Gateways.Replace(scenario, options.Gateways, warnings);
            if (scenario.Flows.Count > 0 && options.FlowsTable is null)
                warnings.Add("--gateway has no effect on the traffic: the scenario lists its own flows.");
        }

        if (options.FlowsTable is { } flows)
        {
            var ids = scenario.Nodes.Select(node => node.Id).ToHashSet();
            FlowsTable.Replace(scenario, flows, id => ids.Contains(id) ? id : null, notes);
        }

        Equipment.Apply(scenario, options);
        return new(scenario, notes.ToWarnings());
    }
}

/// <param name="Warnings">What was assumed and what was dropped, each said once, with counts.</param>
public sealed record ImportResult(Scenario Scenario, IReadOnlyList<string> Warnings)
{
    /// <summary>Whether the format is one that 802.11 meshes write.</summary>
    public bool IsWifiMesh { get; init; }
}
