using System.CommandLine;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>mesh mwis</c>: it reads a graph and prints its heaviest independent set.</summary>
internal sealed class MwisCommand : Command
{
    private const int VerticesShown = 100;

    private readonly Option<bool> _complement = new("--complement")
    {
        Description = "Search the complement, which gives the heaviest clique.",
    };

    private readonly InputFile _input;
    private readonly Output _output;
    private readonly SolveArguments _options;
    private readonly ServerOption _server;

    public MwisCommand()
        : base("mwis", "Find the heaviest independent set of a graph.")
    {
        Add(_complement);
        _input = new(this, "FILE", "A DIMACS or METIS graph");
        (_output, _options, _server) = (new(this), new(this, defaultGap: 0), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var connecting = _server.ConnectAsync(parsed, Worker.Scheduler);
        var request = new IndependentSetRequest
        {
            Graph = GraphFile.Read(_input.Read(parsed), out var dropped),
            Complement = parsed.GetValue(_complement),
            Options = _options.Read(parsed),
        };
        if (!request.Complement && _input.Path(parsed).EndsWith(".clq", StringComparison.OrdinalIgnoreCase))
            Terminal.Warn(["A .clq file usually asks for the heaviest clique: add --complement for that."]);

        using var client = await connecting;
        IndependentSet set;
        using (var progress = new ProgressLine())
            set = await client.FindIndependentSetAsync(request, progress, cancelled);
        set.Warnings.Add(dropped);
        _output.WriteJson(parsed, set);
        if (_output.WantsSummary(parsed))
            WriteSummary(request, set);
        Terminal.Warn(set.Warnings);
        return ExitStatus.Answer;
    }

    private static void WriteSummary(IndependentSetRequest request, IndependentSet set)
    {
        Terminal.Line(
            $"{(request.Complement ? "Clique" : "Independent set")} of weight {set.Objective}: " +
            $"{set.Vertices.Count:N0} of {request.Graph.Weights.Count:N0} vertices, " +
            $"in {Figures.Seconds(set.SolveTime)}");
        Terminal.Line(
            $"{set.Status}: bound {set.Bound}, proven gap {Figures.Gap(set.Gap)}" +
            (set.StopReason == StopReason.TimeLimit ? "; a longer --time-limit may narrow it" : ""));
        if (set.Vertices.Count == 0)
            return;
        var more = set.Vertices.Count > VerticesShown ? " … (--json lists them all)" : "";
        Terminal.Line($"Vertices: {string.Join(' ', set.Vertices.Take(VerticesShown))}{more}");
    }
}
