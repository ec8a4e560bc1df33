using System.CommandLine;
using System.Text;
using Mesh.Formats;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

internal sealed class ExportCommand : Command
{
    private readonly Option<string> _format = new("--format")
    {
        Description = $"One of {string.Join(", ", PlanExport.Formats)}, {LinuxExport.Format}.",
        HelpName = "NAME",
        Required = true,
    };

    private readonly Option<string> _file = new("--out")
    {
        Description = "Write to this file; for linux, to this directory.",
        HelpName = "FILE",
    };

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
    private readonly PlanInput _input;
    private readonly ServerOption _server;

    public ExportCommand()
        : base("export", "Write a plan as tables, routes, a map, a radio schedule or scripts for routers.")
    {
        foreach (var option in new Option[] { _format, _file, _slot, _overhead, _frequency, _bandwidth })
            Add(option);
        (_linux, _input, _server) = (new(this), new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var (format, path, linux) = (parsed.GetRequiredValue(_format), parsed.GetValue(_file), _linux.Read(parsed));
        var isLinux = format.Equals(LinuxExport.Format, StringComparison.OrdinalIgnoreCase);
        if (isLinux && path is (null or "-"))
            throw new InvalidInputException(_file.Name, "linux writes a script for each node, so name a directory");

        var connecting = _server.ConnectAsync(parsed, Worker.Interference);
        var (imported, plan) = _input.Read(parsed);
        var options = new ExportOptions
        {
            SlotMicroseconds = parsed.GetValue(_slot),
            SlotOverheadMicroseconds = parsed.GetValue(_overhead),
            FrequencyMhz = parsed.GetValue(_frequency),
            BandwidthMhz = parsed.GetValue(_bandwidth),
        };

        // An export gets installed on radios, so a stale or edited plan must stop here.
        using var client = await connecting;
        if (plan.Status != PlanStatus.Infeasible
            && await client.VerifyAsync(imported.Scenario, plan, cancelled) is { Valid: false } verdict)
        {
            Terminal.Error([
                $"The plan does not fit this scenario: {verdict.Violations[0].Message}",
                "Give the import options that the plan was made with; mesh verify lists every violation."]);
            return ExitStatus.Failure;
        }

        var limits = ServiceSettings.ReadLimits(ServiceSettings.From([]));
        if (isLinux)
        {
            var scripts = LinuxExport.Write(imported.Scenario, plan, linux, limits);
            Terminal.Warn(imported.Warnings.Union(scripts.Warnings));
            if (options != new ExportOptions())
                Terminal.Warn([ExportOptions.Ignored]);
            Store(() => Save(scripts.Scripts, path!));
        }
        else
        {
            var reachSets = PlanExport.UsesReach(format)
                ? await client.ListReachSetsAsync(imported.Scenario, cancelled).SelectMany(page => page.Sets)
                    .ToListAsync(cancelled)
                : null;
            var export = PlanExport.Write(imported.Scenario, plan, format, options, limits, reachSets);
            Terminal.Warn(imported.Warnings.Union(export.Warnings));
            if (linux is not null)
                Terminal.Warn(["--lease, --retune, --radio-device and --batman-device affect only linux."]);
            Write(export.Text, path);
        }

        return ExitStatus.Answer;
    }

    private static void Save(IReadOnlyList<RouterScript> scripts, string directory)
    {
        if (ScriptDirectory.Save(scripts, directory) is { Count: > 0 } stale)
            Terminal.Warn([$"{directory} still holds {Wording.Some("script", stale)} of another plan."]);
        Terminal.Line($"Wrote {Wording.Count(scripts.Count, "script")} to {directory}. Run each on its router.");
        foreach (var script in scripts.Where(script => script.FileName != $"{script.Node}.sh"))
            Terminal.Line($"{script.FileName} is for node \"{script.Node}\".");
    }

    private void Store(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(_file.Name, error.Message);
        }
    }

    private void Write(string text, string? path)
    {
        if (path is not (null or "-"))
        {
            Store(() => File.WriteAllText(path, text));
        }
        else if (Console.IsOutputRedirected)
        {
            using var output = Console.OpenStandardOutput();
            output.Write(Encoding.UTF8.GetBytes(text));
        }
        else
        {
            // CSV has no escapes for control characters, and a terminal would obey them.
            foreach (var line in text.TrimEnd().Split(["\r\n", "\n"], StringSplitOptions.None))
                Terminal.Line(line);
        }
    }
}
