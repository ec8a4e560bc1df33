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
        Description = $"One of {string.Join(", ", PlanExport.Formats)}.",
        HelpName = "NAME",
        Required = true,
    };

    private readonly Option<string> _file = new("--out") { Description = "Write to this file.", HelpName = "FILE" };

    private readonly Option<int?> _slot = new("--slot-microseconds")
    {
        Description = $"emane: the length of a slot. Default: {ExportOptions.DefaultSlotMicroseconds}.",
        HelpName = "N",
    };

    private readonly Option<double?> _frequency = Numbers.Positive(
        "--frequency-mhz", "N", $"emane: the centre of channel 1. Default: {ExportOptions.DefaultFrequencyMhz}.");

    private readonly Option<double?> _bandwidth = Numbers.Positive(
        "--bandwidth-mhz", "N",
        $"emane: the width of a channel. Default: the scenario's, else {ExportOptions.DefaultBandwidthMhz}.");

    private readonly PlanInput _input;
    private readonly ServerOption _server;

    public ExportCommand()
        : base("export", "Write a plan as tables, routes, a map or a radio schedule.")
    {
        foreach (var option in new Option[] { _format, _file, _slot, _frequency, _bandwidth })
            Add(option);
        (_input, _server) = (new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var connecting = _server.ConnectAsync(parsed, Worker.Interference);
        var (imported, plan) = _input.Read(parsed);
        var options = new ExportOptions
        {
            SlotMicroseconds = parsed.GetValue(_slot),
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

        var export = PlanExport.Write(
            imported.Scenario, plan, parsed.GetRequiredValue(_format), options,
            ServiceSettings.ReadLimits(ServiceSettings.From([])));
        Terminal.Warn(imported.Warnings.Union(export.Warnings));
        Write(export.Text, parsed.GetValue(_file));
        return ExitStatus.Answer;
    }

    private void Write(string text, string? path)
    {
        if (path is not (null or "-"))
        {
            try
            {
                File.WriteAllText(path, text);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InvalidInputException(_file.Name, error.Message);
            }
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
