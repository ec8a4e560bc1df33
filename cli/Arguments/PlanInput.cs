using System.CommandLine;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The two files of a command that takes a stored plan with its scenario.</summary>
internal sealed class PlanInput(Command command)
{
    private readonly ScenarioInput _scenario = new(command, "SCENARIO");
    private readonly InputFile _plan = new(command, "PLAN", "A plan, as JSON");

    public (ImportResult Imported, Plan Plan) Read(ParseResult parsed) =>
        _scenario.File.IsStandardInput(parsed) && _plan.IsStandardInput(parsed)
            ? throw new InvalidInputException("PLAN", "only one of the two files can be standard input")
            : (_scenario.Read(parsed), MessageJson.Parse<Plan>(_plan.Read(parsed)));
}
