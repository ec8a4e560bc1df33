using System.CommandLine;
using Mesh.Client;
using Mesh.Model;
using Mesh.Report;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>--report</c>: a picture of a plan or of advice, as one HTML file.</summary>
internal sealed class ReportOption
{
    private readonly Option<string> _file = new("--report") { HelpName = "FILE" };

    public ReportOption(Command command, string subject = "the plan")
    {
        _file.Description = $"Write a picture of {subject} to this HTML file.";
        _file.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var path }] && (path == "-" || !Output.CanHoldFile(path)))
                result.AddError($"--report: \"{path}\" is not a file's name in a folder that exists");
        });
        command.Add(_file);
    }

    public bool IsWanted(ParseResult parsed) => parsed.GetValue(_file) is not null;

    /// <summary>Writes the report, if it is wanted.</summary>
    public Task WriteAsync(
        ParseResult parsed, MeshClient client, Scenario scenario, Plan plan, IEnumerable<Progress> history,
        CancellationToken cancelled) => WriteAsync(
        parsed, client, scenario, plan.Problem, reach => PlanReport.ToHtml(scenario, plan, reach, history), cancelled);

    /// <summary>Writes the report, if it is wanted.</summary>
    public Task WriteAsync(
        ParseResult parsed, MeshClient client, Scenario scenario, Advice advice, CancellationToken cancelled) =>
        WriteAsync(
            parsed, client, scenario, advice.Problem, reach => AdviceReport.ToHtml(scenario, advice, reach), cancelled);

    private async Task WriteAsync(
        ParseResult parsed, MeshClient client, Scenario scenario, Problem problem, Func<List<ReachSet>, string> draw,
        CancellationToken cancelled)
    {
        if (parsed.GetValue(_file) is not { } path)
            return;
        var reach = Reach.IsNeeded(scenario, problem)
            ? await client.ListReachSetsAsync(scenario, cancelled).SelectMany(page => page.Sets).ToListAsync(cancelled)
            : [];
        try
        {
            await File.WriteAllTextAsync(path, draw(reach), cancelled);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(_file.Name, error.Message);
        }
    }
}
