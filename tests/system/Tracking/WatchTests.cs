using System.Text;
using Mesh.Cli;
using Mesh.Formats;

namespace Mesh.SystemTests;

public sealed class WatchTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    private string Topology => Path.Combine(_folder.FullName, "links.csv");

    [Fact]
    public async Task Plans_and_exports_follow_the_file()
    {
        var exports = Path.Combine(_folder.FullName, "out");
        File.WriteAllText(Topology, "source,target,capacity_mbps\na,b,6\n");
        using var mesh = new Executable(
            "mesh", "track", "plan", Topology, "--gateway", "a", "--watch", "--export", "flows-csv", "--export-to",
            exports, "--hold-threshold", "0.05");
        Assert.Contains("total 6", await mesh.LineWithAsync("start:"));

        File.WriteAllText(Topology, "source,target,capacity_mbps\na,b,5.9\n");
        Assert.Contains("kept", await mesh.LineWithAsync("change 1:"));
        File.WriteAllText(Topology, "source,target,capacity_mbps\na,b,6\na,c,6\n");
        Assert.Contains("2 of 2 flows", await mesh.LineWithAsync("change 2:"));

        Assert.Equal("flows.csv", Path.GetFileName(Assert.Single(Directory.GetFiles(exports))));
        Assert.Contains("to-c", File.ReadAllText(Path.Combine(exports, "flows.csv")));

        var flows = Path.Combine(exports, "flows.csv");
        var written = (File.ReadAllText(flows), File.GetLastWriteTimeUtc(flows));
        File.WriteAllText(Topology, "source,target,capacity_mbps\nc,a,6\na,b,6\n");
        Assert.Contains("kept", await mesh.LineWithAsync("change 3:"));
        Assert.Equal(written, (File.ReadAllText(flows), File.GetLastWriteTimeUtc(flows)));

        File.WriteAllText(Topology, "source,target,capacity_mbps\nb,c,6\n");
        Assert.Contains("0 of 0 flows", await mesh.LineWithAsync("change 4:"));
        File.WriteAllText(Topology, "source,target,capacity_mbps\nb,c,6\na,b,6\n");
        Assert.Contains("2 of 2 flows", await mesh.LineWithAsync("change 5:"));
    }

    [Theory]
    [InlineData(null), InlineData(""), InlineData("source,target\na,b\nb,c"), InlineData("{\"nodes\": [{\"id\"")]
    [InlineData("{}")]
    public async Task A_missing_empty_or_half_written_file_is_passed_over_with_a_warning(string? text)
    {
        File.WriteAllText(Topology, "source,target\na,b\n");
        var (watch, first) = (new TopologyWatch([Topology], Read), Read(null));
        List<string> warnings = [];
        if (text is null)
            File.Delete(Topology);
        else
            File.WriteAllBytes(Topology, Encoding.UTF8.GetBytes(text));

        var next = await watch.NextAsync(first, Mend, Cancelled).WaitAsync(Patience.Limit, Cancelled);

        Assert.Contains("The last plan stays", Assert.Single(warnings));
        Assert.Equal(["a", "b", "cd"], next.Scenario.Nodes.Select(node => node.Id));

        ImportResult Read(ImportResult? last) =>
            ScenarioFile.Read(InputFile.Read(Topology, "FILE"), new() { Previous = last });

        void Mend(string warning)
        {
            warnings.Add(warning);
            File.WriteAllText(Topology, "source,target\na,b\nb,cd\n");
        }
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
