using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.SystemTests;

[Collection(nameof(Deployment))]
public sealed class RestTests(Deployment mesh)
{
    private static readonly string OneLink = MessageJson.Format(Scenarios.OneLink());

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_scenario_file_gets_a_plan_that_verifies()
    {
        using var http = mesh.Http();
        var (code, plan) = await PostAsync(http, "plan", OneLink);
        var (_, verdict) = await PostAsync(http, "verify", $$"""{"scenario": {{OneLink}}, "plan": {{plan}}}""");

        Assert.Equal(HttpStatusCode.OK, code);
        Assert.Equal(6, Plan.Parser.ParseJson(plan).Flows[0].RateMbps, 1e-3);
        Assert.True(VerifyResponse.Parser.ParseJson(verdict).Valid);
    }

    [Fact]
    public async Task A_caller_who_accepts_lines_gets_progress_and_then_the_plan()
    {
        using var http = mesh.Http(worker: "half-down");
        http.DefaultRequestHeaders.Accept.Add(new("application/x-ndjson"));
        var (_, body) = await PostAsync(http, "plan", $$"""{"options": {"seed": 1}, "scenario": {{OneLink}}}""");

        var events = body.TrimEnd().Split('\n').Select(SolveEvent.Parser.ParseJson).ToList();
        Assert.NotNull(events[0].Progress);
        Assert.Equal(PlanStatus.Optimal, events[^1].Plan.Status);
    }

    [Theory]
    [InlineData("plan", """{"scenario": {"nodes": [{"id": "a", "gatewy": true}]}}""", 400, "scenario.nodes[0].gatewy")]
    [InlineData("plan", """{"nodes": [], "nodes": []}""", 400, "given twice")]
    [InlineData("plan", """{"nodes": [""", 400, "ends too soon")]
    [InlineData("plan", "", 400, "ends too soon")]
    [InlineData("plan", """{"nodes": [{"id": "a"}, {"id": "a"}]}""", 400, "google.rpc.BadRequest")]
    [InlineData("rates", "{}", 503, "WORKER_UNAVAILABLE")]
    [InlineData("plans", "{}", 404, "UNKNOWN_CALL")]
    public async Task An_error_is_a_status_under_the_code_that_fits(string call, string body, int code, string text)
    {
        using var http = mesh.Http();
        var answer = await PostAsync(http, call, body);

        Assert.Equal(code, (int)answer.Code);
        Assert.Equal("mesh.v1", (string?)JsonNode.Parse(answer.Body)!["details"]![0]!["domain"]);
        Assert.Contains(text, answer.Body, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_body_past_the_limit_is_refused()
    {
        using var http = mesh.Http();
        var (code, _) = await PostAsync(http, "plan", OneLink.PadRight(100_001));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, code);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("key-from-the")]
    public async Task Without_a_right_key_only_health_answers(string? key)
    {
        using var http = mesh.Http(key);
        using var health = await http.GetAsync("healthz", Cancelled);

        Assert.Equal(HttpStatusCode.OK, health.StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await PostAsync(http, "plan", OneLink)).Code);
        Assert.Equal(HttpStatusCode.Unauthorized, (await PostAsync(http, "plans", OneLink)).Code);
    }

    [Fact]
    public async Task With_a_certificate_nothing_answers_in_the_clear()
    {
        using var http = mesh.Http();
        await Assert.ThrowsAsync<HttpRequestException>(
            () => http.GetAsync($"http://{mesh.Rest.Authority}/healthz", Cancelled));
    }

    [Fact]
    public async Task Serve_answers_rest_on_a_port_of_its_own()
    {
        using var serve = new Executable("mesh", "serve", "--port", "0", "--http-port", "0");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.BaseAddress = new((await serve.LineWithAsync("REST is at")).Split(' ')[^1]);

        var (_, plan) = await PostAsync(http, "plan", OneLink);
        Assert.Equal(6, Plan.Parser.ParseJson(plan).Flows[0].RateMbps, 1e-3);
    }

    private static async Task<(HttpStatusCode Code, string Body)> PostAsync(HttpClient http, string call, string body)
    {
        using var content = new StringContent(body, Encoding.UTF8, "application/json");
        using var response = await http.PostAsync($"v1/{call}", content, Cancelled);
        return (response.StatusCode, await response.Content.ReadAsStringAsync(Cancelled));
    }
}
