using System.CommandLine;
using System.Text;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

internal sealed class ExportCommand : Command
{
    private readonly Option<string> _format = new("--format")
    {
        Description = $"One of {string.Join(", ", ExportArguments.Formats)}.",
        HelpName = "NAME",
        Required = true,
    };

    private readonly Option<string> _file = new("--out")
    {
        Description = "Write to this file; for linux, to this directory.",
        HelpName = "FILE",
    };

    private readonly ExportArguments _export;
    private readonly PlanInput _input;
    private readonly ServerOption _server;

    public ExportCommand()
        : base("export", "Write a plan as tables, routes, a map, a radio schedule or scripts for routers.")
    {
        Add(_format);
        Add(_file);
        (_export, _input, _server) = (new(this), new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var (format, path) = (parsed.GetRequiredValue(_format), parsed.GetValue(_file));
        var (exporter, isLinux) = (_export.Read(parsed), ExportArguments.IsLinux(format));
        if (isLinux && path is (null or "-"))
            throw new InvalidInputException(_file.Name, "linux writes a script for each node, so name a directory");

        var connecting = _server.ConnectAsync(parsed, Worker.Interference);
        var (imported, plan) = _input.Read(parsed);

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

        if (isLinux)
        {
            var (scripts, warnings) = exporter.Scripts(imported.Scenario, plan);
            Terminal.Warn(imported.Warnings.Union(warnings));
            Store(() => Save(scripts, path!));
        }
        else
        {
            var export = await exporter.TextAsync(client, imported.Scenario, plan, format, cancelled);
            Terminal.Warn(imported.Warnings.Union(export.Warnings));
            Write(export.Text, path);
        }

        return ExitStatus.Answer;
    }

    private static void Save(IReadOnlyList<RouterScript> scripts, string directory)
    {
        Terminal.Warn(Exporter.Save(scripts, directory));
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
