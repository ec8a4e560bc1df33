using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>What a program may rely on and the protos do not say: REST routes, and the names of methods.</summary>
[Collection(nameof(ServedMesh))]
public sealed class ReleasedCallTests(ServedMesh mesh) : IDisposable
{
    private readonly HttpClient _http =
        new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = mesh.Rest, Timeout = Patience.Limit };

    public static TheoryData<string> MethodLists => [.. Releases.Files("", "methods.json")];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("plan")]
    [InlineData("rates")]
    [InlineData("routes")]
    [InlineData("aloha")]
    [InlineData("multipath")]
    public async Task A_released_solving_route_takes_a_scenario_or_a_request(string problem)
    {
        var scenario = Stored("scenarios/fading");
        foreach (var body in new[] { scenario, $$"""{"options": {"seed": 1}, "scenario": {{scenario}}}""" })
            Assert.Equal($"PROBLEM_{problem.ToUpperInvariant()}", (string?)(await PostAsync(problem, body))["problem"]);
    }

    [Theory]
    [InlineData("conflicts", "conflicts")]
    [InlineData("cliques", "cliques")]
    [InlineData("reach-sets", "sets")]
    public async Task A_released_listing_route_takes_a_scenario_or_a_request(string route, string list)
    {
        var scenario = Stored("scenarios/grid");
        foreach (var body in new[] { scenario, $$"""{"scenario": {{scenario}}}""" })
            Assert.NotEmpty((await PostAsync(route, body))[list]!.AsArray());
    }

    [Theory]
    [InlineData("simulate/scheduled", "slots")]
    [InlineData("simulate/random-access", "aloha")]
    public async Task A_released_simulating_route_replays_a_released_plan(string route, string plan)
    {
        var result = await PostAsync(route, $$"""
            {"scenario": {{Stored("scenarios/grid")}}, "plan": {{Stored($"plans/grid.{plan}")}},
             "controller": "replay", "slots": 120}
            """);
        Assert.Equal(120, (int?)result["slots"]);
    }

    [Fact]
    public async Task The_released_verify_route_accepts_a_released_plan()
    {
        var verdict = await PostAsync(
            "verify", $$"""{"scenario": {{Stored("scenarios/grid")}}, "plan": {{Stored("plans/grid.slots")}}}""");
        Assert.True((bool?)verdict["valid"]);
    }

    [Fact]
    public async Task The_released_import_route_keeps_its_query()
    {
        var answer = await PostAsync("import?gateway=b&radioMbps=30&wiredMbps=1000", "source,target\na,b\n");

        Assert.True((bool?)answer["scenario"]!["nodes"]![1]!["gateway"]);
        Assert.Equal(30, (double?)answer["scenario"]!["links"]![0]!["capacityMbps"]);
    }

    [Fact]
    public async Task The_released_mwis_route_finds_the_heavier_end_of_an_edge()
    {
        var set = await PostAsync("mwis", """{"graph": {"weights": [1, 3], "edges": [1, 2]}}""");
        Assert.Equal(3, (double?)set["objective"]);
    }

    [Theory]
    [InlineData("/")]
    [InlineData("/healthz")]
    public async Task A_released_page_still_answers(string path)
    {
        using var response = await _http.GetAsync(path, Cancelled);
        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
    }

    [Theory, MemberData(nameof(MethodLists))]
    public async Task Every_released_method_is_still_offered_with_its_options(string file)
    {
        using var client = new MeshClient(mesh.Grpc);
        var released = MessageJson.Parse<ListMethodsResponse>(Releases.Read(file));

        Assert.Empty(Offers(released).Except(Offers(await client.ListMethodsAsync(Cancelled))));

        static IEnumerable<string> Offers(ListMethodsResponse list) =>
            from method in list.Methods
            from option in method.Options.Prepend("")
            select $"{method.Problem} {method.Name} {option}";
    }

    public void Dispose() => _http.Dispose();

    private static string Stored(string name) => File.ReadAllText(Releases.PathOf($"0.1.0/{name}.json"));

    private async Task<JsonNode> PostAsync(string route, string body)
    {
        using var content = new StringContent(body, Encoding.UTF8, "application/json");
        using var response = await _http.PostAsync($"v1/{route}", content, Cancelled);
        var answer = await response.Content.ReadAsStringAsync(Cancelled);
        Assert.True(response.StatusCode == HttpStatusCode.OK, $"{response.StatusCode}: {answer}");
        return JsonNode.Parse(answer)!;
    }
}
