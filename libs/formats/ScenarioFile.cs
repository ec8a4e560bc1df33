using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Reads a scenario, or a topology in another tool's format, told by its content.</summary>
public static class ScenarioFile
{
    private static readonly ITopologyFormat[] Formats = [new NetJsonFormat(), new MeshviewerFormat()];

    /// <summary>A scenario file is only parsed here; <see cref="Network.From"/> checks what it says.</summary>
    /// <exception cref="InvalidInputException">The file or an option has faults.</exception>
    public static ImportResult Read(ReadOnlyMemory<byte> bytes, ImportOptions? options = null)
    {
        options ??= new();
        options.Validate();
        using var json = JsonFile.OpensAnObject(bytes) ? new JsonFile(bytes) : null;
        var input = new InputFile(bytes, json);
        if (Array.Find(Formats, format => format.Recognises(input)) is { } format)
        {
            var topology = new TopologyBuilder();
            format.Read(input, topology);
            json?.ThrowIfRejected();
            return topology.Build(options);
        }

        if (json is not null)
            return Amend(MessageReader.Read<Scenario>(json), options);

        var known = string.Join(", ", Formats.Select(one => one.Name));
        throw new InvalidInputException(
            "file", bytes.IsEmpty ? "is empty" : $"is in no known format (a scenario in JSON, {known})");
    }

    private static ImportResult Amend(Scenario scenario, ImportOptions options)
    {
        List<string> warnings = [];
        if (options.RadioMbps is not null)
            warnings.Add("--radio-mbps has no effect: a scenario file gives its own capacities.");
        if (options.WiredMbps is not null)
            warnings.Add("--wired-mbps has no effect: a scenario file gives its own capacities.");
        if (options.Gateways.Count > 0)
        {
            Gateways.Replace(scenario, options.Gateways, warnings);
            if (scenario.Flows.Count > 0)
                warnings.Add("--gateway has no effect on the traffic: the scenario lists its own flows.");
        }

        return new(scenario, warnings);
    }
}

/// <param name="Warnings">What was assumed and what was dropped, each said once, with counts.</param>
public sealed record ImportResult(Scenario Scenario, IReadOnlyList<string> Warnings);
