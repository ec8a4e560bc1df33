using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests.Load;

/// <summary>Input that would take gigabytes, given to processes whose heap is capped at one.</summary>
[Collection(nameof(SmallWorkers))]
public sealed class OversizedInputTests(SmallWorkers workers)
{
    [Fact]
    public Task Twenty_thousand_nodes_at_one_point_are_refused()
    {
        var crowd = new Scenario { Radio = new() { RangeMeters = 100, CapacityMbps = 1 } };
        crowd.Nodes.Add(Enumerable.Range(0, 20_000).Select(node => new Node { Id = $"{node}", Position = new() }));

        return AssertRefusedAsync(crowd, StatusCode.InvalidArgument, "Limits:MaxLinks");
    }

    [Fact]
    public Task A_hub_with_too_many_loaded_links_is_refused()
    {
        var star = new Scenario { Radio = new() { CapacityMbps = 1 }, Nodes = { new Node { Id = "hub" } } };
        foreach (var leaf in Enumerable.Range(1, 19_999).Select(node => $"{node}"))
        {
            star.Nodes.Add(new Node { Id = leaf });
            star.Links.Add(new Link { Source = leaf, Target = "hub" });
            star.Flows.Add(new Flow { Id = leaf, Sources = { leaf }, Destinations = { "hub" } });
        }

        return AssertRefusedAsync(star, StatusCode.InvalidArgument, "Limits:MaxConflicts");
    }

    [Fact]
    public Task A_message_past_the_limit_is_refused()
    {
        var scenario = Scenarios.OneLink();
        scenario.Nodes[0].Name = new('n', new Limits().MaxMessageBytes);

        return AssertRefusedAsync(scenario, StatusCode.ResourceExhausted, "maximum configured message size");
    }

    [Theory]
    [InlineData(Scenario.NodesFieldNumber, "Limits:MaxNodes")]
    [InlineData(Scenario.LinksFieldNumber, "Limits:MaxLinks")]
    [InlineData(Scenario.FlowsFieldNumber, "Limits:MaxFlows")]
    public Task Thirty_million_empty_items_are_refused_unread(int field, string naming) => AssertRefusedAsync(
        "InterferenceService", "Verify", Field(VerifyRequest.ScenarioFieldNumber, Empties(field)), naming);

    [Fact]
    public Task So_are_those_of_a_list_that_has_no_limit_of_its_own() => AssertRefusedAsync(
        "InterferenceService", "Verify", Field(VerifyRequest.PlanFieldNumber, Empties(Plan.FlowsFieldNumber)),
        "Limits:MaxParsedBytes");

    [Theory]
    [InlineData("PlanService", "Solve", 3)]
    [InlineData("PlanService", "Solve", 300_000)]
    [InlineData("PlanService", "Track", 3)]
    [InlineData("SlotService", "Schedule", 3)]
    [InlineData("IndependentSetService", "Solve", 3)]
    [InlineData("InterferenceService", "Verify", 3)]
    public Task Malformed_protobuf_is_bad_input(string service, string method, int bytes) =>
        AssertRefusedAsync(service, method, [.. Enumerable.Repeat((byte)0xFF, bytes)], "in protobuf");

    [Fact]
    public async Task Json_a_thousand_deep_is_refused()
    {
        var json = $"{{\"nodes\": {new string('[', 1000)}{new string(']', 1000)}}}";

        var (status, output, errors) = await Executable.MeshAsync(json, "plan", "-");

        Assert.Equal((2, ""), (status, output));
        Assert.Contains("depth", errors, StringComparison.Ordinal);
    }

    private static byte[] Empties(int field)
    {
        var bytes = new byte[60_000_000];
        for (var tag = 0; tag < bytes.Length; tag += 2)
            bytes[tag] = (byte)WireFormat.MakeTag(field, WireFormat.WireType.LengthDelimited);
        return bytes;
    }

    private static byte[] Field(int field, byte[] content)
    {
        var bytes = new BytesValue { Value = UnsafeByteOperations.UnsafeWrap(content) }.ToByteArray();
        bytes[0] = (byte)WireFormat.MakeTag(field, WireFormat.WireType.LengthDelimited);
        return bytes;
    }

    private async Task AssertRefusedAsync(string service, string method, byte[] message, string naming)
    {
        var worker = service == "InterferenceService" ? workers.Interference : workers.Scheduler;
        var error = await Assert.ThrowsAsync<RpcException>(
            () => RawCall.SendAsync(worker.Channel, $"mesh.v1.{service}", method, message));

        Assert.Contains(naming, error.Status.Detail, StringComparison.Ordinal);
        Assert.Equal(StatusCode.InvalidArgument, error.StatusCode);
    }

    private async Task AssertRefusedAsync(Scenario scenario, StatusCode status, string naming)
    {
        var error = await Assert.ThrowsAsync<RpcException>(
            () => workers.Scheduler.PlanAsync(new() { Scenario = scenario }));

        Assert.Contains(naming, error.Status.Detail, StringComparison.Ordinal);
        Assert.Equal(status, error.StatusCode);
        Assert.Equal(PlanStatus.Optimal, (await workers.Scheduler.PlanAsync(WorkerProcess.Easy())).Status);
    }
}
