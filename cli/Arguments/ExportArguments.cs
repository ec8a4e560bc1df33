using System.CommandLine;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options of the export formats, and the exports that follow from them.</summary>
internal sealed class ExportArguments
{
    private readonly Option<int?> _slot = new("--slot-microseconds")
    {
        Description = $"emane: the length of a slot. Default: {ExportOptions.DefaultSlotMicroseconds}.",
        HelpName = "N",
    };

    private readonly Option<int?> _overhead = Numbers.Whole(
        "--slot-overhead-microseconds",
        "emane: the part of a slot that carries no data. Default: enough to cross the longest link.", 0);

    private readonly Option<double?> _frequency = Numbers.Positive(
        "--frequency-mhz", "N", $"emane: the centre of channel 1. Default: {ExportOptions.DefaultFrequencyMhz}.");

    private readonly Option<double?> _bandwidth = Numbers.Positive(
        "--bandwidth-mhz", "N",
        $"emane: the width of a channel. Default: the scenario's, else {ExportOptions.DefaultBandwidthMhz}.");

    private readonly LinuxArguments _linux;

    public ExportArguments(Command command)
    {
        foreach (var option in new Option[] { _slot, _overhead, _frequency, _bandwidth })
            command.Add(option);
        _linux = new(command);
    }

    public static IEnumerable<string> Formats => PlanExport.Formats.Append(LinuxExport.Format);

    public static bool IsLinux(string format) => format.Equals(LinuxExport.Format, StringComparison.OrdinalIgnoreCase);

    public Exporter Read(ParseResult parsed) => new(
        new()
        {
            SlotMicroseconds = parsed.GetValue(_slot),
            SlotOverheadMicroseconds = parsed.GetValue(_overhead),
            FrequencyMhz = parsed.GetValue(_frequency),
            BandwidthMhz = parsed.GetValue(_bandwidth),
        },
        _linux.Read(parsed));
}

/// <param name="Linux">Null if none of its options is given.</param>
internal sealed record Exporter(ExportOptions Options, LinuxOptions? Linux)
{
    private readonly Limits _limits = ServiceSettings.ReadLimits(ServiceSettings.From([]));

    /// <returns>A warning, if scripts of another plan are left there.</returns>
    public static string[] Save(IReadOnlyList<RouterScript> scripts, string directory) =>
        Leftovers(ScriptDirectory.Save(scripts, directory), directory);

    public static string[] Leftovers(IReadOnlyList<string> stale, string directory) =>
        stale.Count > 0 ? [$"{directory} still holds {Wording.Some("script", stale)} of another plan."] : [];

    public (IReadOnlyList<RouterScript> Scripts, IEnumerable<string> Warnings) Scripts(Scenario scenario, Plan plan)
    {
        var export = LinuxExport.Write(scenario, plan, Linux, _limits);
        return (export.Scripts, export.Warnings.Concat(Options != new ExportOptions() ? [ExportOptions.Ignored] : []));
    }

    public async Task<ExportResult> TextAsync(
        MeshClient client, Scenario scenario, Plan plan, string format, CancellationToken cancelled)
    {
        var reachSets = PlanExport.UsesReach(format)
            ? await client.ListReachSetsAsync(scenario, cancelled).SelectMany(page => page.Sets).ToListAsync(cancelled)
            : null;
        var export = PlanExport.Write(scenario, plan, format, Options, _limits, reachSets);
        return Linux is null ? export : export with
        {
            Warnings = [.. export.Warnings, "--lease, --retune, --radio-device and --batman-device affect only linux."],
        };
    }
}
