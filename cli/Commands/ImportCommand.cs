using System.CommandLine;
using Mesh.Hosting;
using Mesh.Model;

namespace Mesh.Cli;

internal sealed class ImportCommand : Command
{
    public ImportCommand()
        : base("import", "Turn a topology into a scenario, as JSON.")
    {
        var input = new ScenarioInput(this);
        var output = new Output(this, alwaysJson: true);
        SetAction(parsed =>
        {
            var imported = input.Read(parsed);
            // What is printed must be a scenario that the other commands accept.
            var network = Network.From(imported.Scenario, ServiceSettings.ReadLimits(ServiceSettings.From([])));
            Terminal.Warn(imported.Warnings.Union(network.Warnings));
            output.WriteJson(parsed, imported.Scenario, withDefaults: false);
            return ExitStatus.Answer;
        });
    }
}
