using System.CommandLine;

namespace Mesh.Cli;

internal sealed class MethodsCommand : Command
{
    private readonly Output _output;
    private readonly ServerOption _server;

    public MethodsCommand()
        : base("methods", "List the methods that the running workers offer.")
    {
        (_output, _server) = (new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        using var client = await _server.ConnectAsync(parsed, [.. Worker.All]);
        var offer = await client.ListMethodsAsync(cancelled);
        Terminal.Warn(offer.Warnings);
        _output.WriteJson(parsed, offer);
        if (!_output.WantsSummary(parsed))
            return ExitStatus.Answer;

        foreach (var group in offer.Methods.OrderBy(method => method.Problem)
            .GroupBy(method => (method.Problem, method.Worker)))
        {
            var worker = group.Key.Worker.Length > 0 ? $", on {group.Key.Worker}" : "";
            Terminal.Line($"{group.Key.Problem.ToString().ToLowerInvariant()}{worker}");
            foreach (var method in group)
            {
                var options = method.Options.Count > 0 ? $": takes {string.Join(", ", method.Options)}" : "";
                Terminal.Line($"  {method.Name}{(method.IsDefault ? " (default)" : "")}{options}");
            }
        }

        return ExitStatus.Answer;
    }
}
