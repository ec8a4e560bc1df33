using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Scenario and plan files stored with a release open, whole, in every later one.</summary>
[Collection(nameof(ServedMesh))]
public sealed class ReleasedFileTests(ServedMesh mesh)
{
    public static TheoryData<string> StoredScenarios => [.. Releases.Files("scenarios", "*.json")];

    public static TheoryData<string> StoredPlans => [.. Releases.Files("plans", "*.json")];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory, MemberData(nameof(StoredScenarios))]
    public async Task A_released_scenario_loses_nothing_when_read_and_written(string file)
    {
        var run = await Executable.MeshAsync("", "import", Releases.PathOf(file));

        Assert.True(run.Status == 0, run.Errors);
        AssertWhole(Releases.Read(file), MessageJson.Parse<Scenario>(Encoding.UTF8.GetBytes(run.Output)));
    }

    [Theory, MemberData(nameof(StoredPlans))]
    public void A_released_plan_loses_nothing_when_read_and_written(string file) =>
        AssertWhole(Releases.Read(file), MessageJson.Parse<Plan>(Releases.Read(file)));

    [Theory, MemberData(nameof(StoredPlans))]
    public async Task A_released_plan_is_still_valid(string file)
    {
        var scenario = $"{Path.GetDirectoryName(file)}/../scenarios/{Path.GetFileName(file).Split('.')[0]}.json";
        using var client = new MeshClient(mesh.Grpc);

        var verdict = await client.VerifyAsync(
            MessageJson.Parse<Scenario>(Releases.Read(scenario)), MessageJson.Parse<Plan>(Releases.Read(file)),
            Cancelled);

        Assert.True(verdict.Valid, MessageJson.Format(verdict));
    }

    [Fact]
    public async Task The_plans_kept_beside_the_checkout_are_whole_and_pass_verify()
    {
        Assert.SkipUnless(Directory.Exists(Releases.Shared), "There is no ../shared/released.");
        var table = await File.ReadAllTextAsync(Path.Combine(Releases.Shared, "README.md"), Cancelled);
        var rows = Regex.Matches(table, @"^\| (?<plan>\S+\.json) \| (?<scenario>\S+\.json) \|", RegexOptions.Multiline);

        Assert.NotEmpty(rows);
        foreach (Match row in rows)
        {
            var plan = Path.Combine(Releases.Shared, row.Groups["plan"].Value);
            var scenario = Path.Combine(Releases.Shared, "../cases", row.Groups["scenario"].Value);
            var run = await Executable.MeshAsync("", "verify", scenario, plan, "--server", $"{mesh.Grpc}");

            Assert.True(run.Status == 0, $"{plan}: {run.Output}{run.Errors}");
            AssertWhole(Releases.Read(plan), MessageJson.Parse<Plan>(Releases.Read(plan)));
        }
    }

    /// <summary>A later release may write more fields, so the two texts need not be equal.</summary>
    private static void AssertWhole(byte[] stored, IMessage read)
    {
        var written = Values(JsonNode.Parse(MessageJson.Format(read, withDefaults: true))!).ToDictionary();
        var lost = Values(JsonNode.Parse(stored)!)
            .Where(value => !JsonNode.DeepEquals(value.Node, written.GetValueOrDefault(value.Path)))
            .Select(value => value.Path)
            .ToList();
        Assert.True(lost.Count == 0, $"Lost or changed: {string.Join(", ", lost)}");
    }

    private static IEnumerable<(string Path, JsonNode Node)> Values(JsonNode node) => node switch
    {
        JsonObject fields => fields.SelectMany(field => Values(field.Value!)),
        JsonArray items => items.SelectMany(item => Values(item!)).Append(($"{node.GetPath()}.length", items.Count)),
        _ => [(node.GetPath(), node)],
    };
}
