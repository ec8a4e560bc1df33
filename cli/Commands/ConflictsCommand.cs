using System.CommandLine;
using System.Runtime.InteropServices;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

internal sealed class ConflictsCommand : Command
{
    private const int Rows = 10;

    private readonly Option<bool> _cliques = new("--cliques")
    {
        Description = "List maximal sets of links that all conflict, in place of pairs.",
    };

    private readonly Option<int?> _maxCliques =
        Numbers.Whole("--max-cliques", "Stop after this many cliques; implies --cliques. Default: 100000.", 1);

    private readonly ScenarioInput _input;
    private readonly Output _output;
    private readonly ServerOption _server;

    public ConflictsCommand()
        : base("conflicts", "List the links that cannot send on one channel at once.")
    {
        Add(_cliques);
        Add(_maxCliques);
        (_output, _input, _server) = (new(this), new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var connecting = _server.ConnectAsync(parsed, Worker.Interference);
        var imported = _input.Read(parsed);
        using var client = await connecting;
        List<string> warnings = [.. imported.Warnings];
        var most = parsed.GetValue(_maxCliques);
        await (parsed.GetValue(_cliques) || most is not null
            ? ListAsync(client.ListCliquesAsync(imported.Scenario, most ?? 0, cancelled), warnings, parsed)
            : ListAsync(client.ListConflictsAsync(imported.Scenario, cancelled), warnings, parsed));
        Terminal.Warn(warnings.Distinct());
        return ExitStatus.Answer;
    }

    private async Task ListAsync(
        IAsyncEnumerable<ListConflictsResponse> stream, List<string> warnings, ParseResult parsed)
    {
        await using var batches = stream.GetAsyncEnumerator();
        var more = await batches.MoveNextAsync();
        using var json = Open("conflicts", parsed);
        var degrees = new Dictionary<string, long>();
        for (; more; more = await batches.MoveNextAsync())
        {
            warnings.AddRange(batches.Current.Warnings);
            foreach (var conflict in batches.Current.Conflicts)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(degrees, conflict.First, out _)++;
                CollectionsMarshal.GetValueRefOrAddDefault(degrees, conflict.Second, out _)++;
                json?.Items.WriteStartObject();
                json?.Items.WriteString("first", conflict.First);
                json?.Items.WriteString("second", conflict.Second);
                json?.Items.WriteEndObject();
            }

            json?.Items.Flush();
        }

        json?.Finish(warnings.Distinct());
        if (!_output.WantsSummary(parsed))
            return;
        Terminal.Line(
            $"{Wording.Count(degrees.Values.Sum() / 2, "conflict")} among {Wording.Count(degrees.Count, "link")}; " +
            "--json lists them.");
        TextTable.Write(
            ["Most disturbed links", "Conflicts"],
            degrees.OrderByDescending(link => link.Value).Take(Rows)
                .Select(link => new[] { link.Key, $"{link.Value:N0}" }));
    }

    private async Task ListAsync(
        IAsyncEnumerable<ListCliquesResponse> stream, List<string> warnings, ParseResult parsed)
    {
        await using var batches = stream.GetAsyncEnumerator();
        var more = await batches.MoveNextAsync();
        using var json = Open("cliques", parsed);
        var (count, truncated, largest) = (0L, false, new List<Clique>());
        for (; more; more = await batches.MoveNextAsync())
        {
            var batch = batches.Current;
            warnings.AddRange(batch.Warnings);
            (count, truncated) = (count + batch.Cliques.Count, batch.Truncated);
            largest = [.. largest.Concat(batch.Cliques).OrderByDescending(clique => clique.Links.Count).Take(Rows)];
            foreach (var clique in batch.Cliques)
            {
                json?.Items.WriteStartObject();
                json?.WriteStrings("links", clique.Links);
                json?.Items.WriteEndObject();
            }

            json?.Items.Flush();
        }

        if (truncated)
            warnings.Add($"There are more than {Wording.Count(count, "clique")}; raise --max-cliques to list more.");
        json?.Finish(warnings.Distinct(), truncated);
        if (!_output.WantsSummary(parsed))
            return;
        Terminal.Line($"{Wording.Count(count, "maximal clique")}; --json lists them.");
        foreach (var clique in largest)
            Terminal.Line($"- {Wording.Some("link", clique.Links)}");
    }

    /// <summary>Call it after the first batch: bad input must leave no half-written output.</summary>
    private JsonListing? Open(string list, ParseResult parsed) =>
        _output.OpenJson(parsed) is { } stream ? new(stream, list) : null;
}
