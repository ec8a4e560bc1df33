using Mesh.Cli;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>The exports of <c>--watch</c>, for plans in which "a" sends to "b".</summary>
public sealed class ExportDirectoryTests : IDisposable
{
    private static readonly Plan Plan = new()
    {
        Problem = Problem.Plan,
        Options = new() { FrameSlots = 2 },
        Flows = { new FlowPlan { Id = "f", RateMbps = 6, Paths = { new FlowPath { Links = { "a>b" } } } } },
        Links = { new LinkPlan { Id = "a>b", Windows = { new Window { End = 1, Channel = 1 } } } },
    };

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    // Only emane calls a server.
    private readonly MeshClient _noServer = null!;

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    private IEnumerable<string> Names => _folder.GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal);

    [Fact]
    public async Task A_format_that_cannot_hold_the_first_plan_is_an_error_and_a_later_one_a_warning()
    {
        var (exports, bare) = (Exports("flows-csv", "linux"), Scenarios.OneLink());

        await Assert.ThrowsAsync<InvalidInputException>(() => exports.StartAsync(_noServer, bare, Plan, Cancelled));
        Assert.Empty(Names);
        await exports.StartAsync(_noServer, Among("ab"), Plan, Cancelled);
        var warnings = await exports.UpdateAsync(_noServer, bare, Plan, Cancelled);

        Assert.Contains(warnings, warning => warning.Contains("The linux export is not current"));
        Assert.Equal(["a.sh", "b.sh", "flows.csv"], Names);
        Assert.False(exports.IsBehind);
    }

    [Fact]
    public async Task The_script_of_a_node_that_is_gone_goes_too_but_only_as_this_run_wrote_it()
    {
        await Exports("linux").StartAsync(_noServer, Among("abx"), Plan, Cancelled);
        var exports = Exports("linux");
        await exports.StartAsync(_noServer, Among("abcd"), Plan, Cancelled);
        File.AppendAllText(Path.Combine(_folder.FullName, "d.sh"), "# mine\n");

        var warnings = await exports.UpdateAsync(_noServer, Among("ab"), Plan, Cancelled);

        Assert.Equal(["a.sh", "b.sh", "d.sh", "x.sh"], Names);
        Assert.Contains(warnings, warning => warning.Contains("d.sh") && warning.Contains("x.sh"));
    }

    [Fact]
    public async Task An_export_that_could_not_be_written_is_behind_until_it_is()
    {
        var exports = Exports("flows-csv");
        _folder.CreateSubdirectory("flows.csv");

        await exports.UpdateAsync(_noServer, Among("ab"), Plan, Cancelled);
        Assert.True(exports.IsBehind);
        _folder.Delete(recursive: true);
        await exports.UpdateAsync(_noServer, Among("ab"), Plan, Cancelled);

        Assert.False(exports.IsBehind);
        Assert.Equal(["flows.csv"], Names);
    }

    [Fact]
    public async Task Nem_ids_do_not_shift_when_a_node_goes()
    {
        await using var cluster = new LocalCluster([Worker.Interference]);
        using var client = new MeshClient(cluster.Address);
        var exports = Exports("emane", "slots-csv");
        await exports.StartAsync(client, Among("xab"), Plan, Cancelled);

        var warnings = await exports.UpdateAsync(client, Among("abc"), Plan, Cancelled);

        var schedule = File.ReadAllText(Path.Combine(_folder.FullName, "schedule.xml"));
        Assert.All(["NEM 2: \"a\"", "NEM 3: \"b\"", "NEM 4: \"c\""], comment => Assert.Contains(comment, schedule));
        Assert.DoesNotContain(warnings, warning => warning.Contains("only emane"));
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static Scenario Among(string ids) => new()
    {
        Nodes = { ids.Select(id => new Node { Id = $"{id}", Addresses = { $"10.0.{(int)id}.1/24" } }) },
        Links = { new Link { Source = "a", Target = "b", CapacityMbps = 6, Device = "wlan0" } },
        Flows = { Scenarios.OneLink().Flows },
    };

    private ExportDirectory Exports(params string[] formats) => new(_folder.FullName, formats, new(new(), null));
}
