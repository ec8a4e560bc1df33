using System.Net;
using System.Text.Json.Nodes;
using Mesh.V1;

namespace Mesh.SystemTests;

[Collection(nameof(MockAdvisers))]
public sealed class AdviceRestTests(MockAdvisers mesh)
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task The_answer_is_the_last_advice_and_lines_tell_it_from_interim_advice()
    {
        AfterInterim(asked => asked.Answer());

        var whole = await PostAsync("application/json");
        var lines = await PostAsync("application/x-ndjson");

        var advice = Advice.Parser.ParseJson(whole.Body);
        Assert.Equal((Question.Gateway, 3, 40), (advice.Question, advice.Findings.Count, advice.Counts.Solved));
        Assert.Equal(["interim", "advice"], Kinds(lines.Body));
    }

    [Theory]
    [InlineData(true, HttpStatusCode.ServiceUnavailable)]
    [InlineData(false, HttpStatusCode.InternalServerError)]
    public async Task A_stream_that_ends_after_interim_advice_is_an_error(bool dies, HttpStatusCode code)
    {
        AfterInterim(asked => dies ? asked.Die() : null);

        Assert.Equal(code, (await PostAsync("application/json")).Code);
    }

    [Fact]
    public async Task Lines_with_no_answer_end_with_an_error()
    {
        AfterInterim(_ => null);

        Assert.Equal(["interim", "error"], Kinds((await PostAsync("application/x-ndjson")).Body));
    }

    [Fact]
    public async Task The_description_has_each_route_with_its_request_and_its_answer()
    {
        using var http = mesh.Mesh.Http();
        var paths = JsonNode.Parse(await http.GetStringAsync("/v1/openapi.json", Cancelled))!["paths"]!;

        foreach (var problem in (string[])["plan", "wifi", "rates"])
        {
            var post = paths[$"/v1/advise/{problem}"]!["post"]!;
            Assert.EndsWith("/AdviseRequest", TypeOf(post["requestBody"]!));
            Assert.EndsWith("/Advice", TypeOf(post["responses"]!["200"]!));
        }

        static string? TypeOf(JsonNode part) => (string?)part["content"]!["application/json"]!["schema"]!["$ref"];
    }

    private static IEnumerable<string> Kinds(string lines) =>
        lines.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!.AsObject().Single().Key);

    private void AfterInterim(Func<MockAdviser.Asked, Advice?> end) => mesh.Follow(async asked =>
    {
        await asked.SendInterimAsync(tried: 2);
        return end(asked);
    });

    private async Task<(HttpStatusCode Code, string Body)> PostAsync(string accept)
    {
        using var http = mesh.Mesh.Http();
        http.DefaultRequestHeaders.Accept.Add(new(accept));
        using var content = new StringContent("""{"scenario": {}, "question": "gateway", "top": 3}""");
        using var response = await http.PostAsync("/v1/advise/plan", content, Cancelled);
        return (response.StatusCode, await response.Content.ReadAsStringAsync(Cancelled));
    }
}
