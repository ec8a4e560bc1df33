using System.CommandLine;
using Mesh.Cli;
using Mesh.Client;

namespace Mesh.Bench;

/// <summary>Makes the tables and plots of docs/papers.md.</summary>
internal static class PapersCommand
{
    public static Command Create()
    {
        IPaper[] papers =
            [new RingPaper(), new RatesPaper(), new RoutesPaper(), new AlohaPaper(), new MultipathPaper()];
        var names = new Argument<string[]>("PAPER") { Description = "The papers to reproduce. Default: all." }
            .AcceptOnlyFromAmong([.. papers.Select(paper => paper.Name)]);
        var plots = new Option<DirectoryInfo>("--plots")
        {
            Description = "The folder for the plots.",
            DefaultValueFactory = _ => new(Path.Combine("artifacts", "plots")),
        };
        var command = new Command("papers", "Reproduce the papers' experiments, and plot them.") { names, plots };
        command.SetAction(async (parsed, _) =>
        {
            var report = new Report(parsed.GetRequiredValue(plots));
            await using var cluster = new LocalCluster(Worker.All);
            using var client = new MeshClient(cluster.Address);
            foreach (var paper in papers)
            {
                if (parsed.GetValue(names) is not [_, ..] chosen || chosen.Contains(paper.Name))
                    await paper.ReproduceAsync(client, report);
            }
        });
        return command;
    }
}
