using System.CommandLine;
using System.Text;
using Mesh.Cli;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

[Collection(nameof(MockAdvisers))]
public sealed class AdviseCommandTests(MockAdvisers mesh) : IDisposable
{
    private readonly string _file = Path.GetTempFileName();

    [Fact]
    public async Task The_summary_names_nodes_as_text_and_says_what_is_not_known()
    {
        var scenario = Scenarios.OneLink();
        scenario.Nodes[1].Name = "[red]Hall\a";
        mesh.Answer(asked => new(asked.Answer(StopReason.TimeLimit, tried: 0))
        {
            Problem = Problem.Wifi,
            FirstIsProven = false,
            Findings =
            {
                new Finding
                {
                    Kind = CandidateKind.FasterLink, Link = "a>b", Gain = 1, LeastGain = 0.9899, GreatestGain = 1.0101,
                },
            },
        });

        var run = await Executable.MeshAsync(
            $"{scenario}", "advise", "upgrade", "-", "--cable-mbps", "7", "--server", $"{mesh.Address}");

        Assert.Equal(0, run.Status);
        Assert.All(mesh.Requests, request => Assert.Equal((7, false), (request.CableMbps, request.Options.HasGap)));
        Assert.All(
            [
                @"a ↔ [red]Hall\u0007", "+100.0%", "+98.9% to +101.1%", "40 not tried", "raise --time-limit",
                "not proven to be the best", "an estimate, not a proof",
            ],
            (string text) => Assert.Contains(text, run.Output));
    }

    [Fact]
    public async Task A_report_gets_details_that_the_json_leaves_out_and_an_infeasible_baseline_exits_3()
    {
        var scenario = Scenarios.OneLink();
        // Under this model a plan's picture needs no reach, which the mock cannot give.
        scenario.Interference = new() { Model = InterferenceModel.Sinr };
        mesh.Answer(asked => new(asked.Answer())
        {
            Baseline = asked.Request.Details ? new() { Method = "the-baseline" } : null,
            Infeasibility = new() { Flows = { "f" } },
        });

        var run = await Executable.MeshAsync(
            $"{scenario}", "advise", "gateway", "-", "--json", "--report", _file, "--server", $"{mesh.Address}");

        var advice = Advice.Parser.ParseJson(run.Output);
        Assert.Equal((3, 10, null), (run.Status, advice.Findings.Count, advice.Baseline));
        Assert.Empty(advice.Findings.SelectMany(finding => finding.FlowRatesMbps));
        Assert.Contains("the-baseline", await File.ReadAllTextAsync(_file, TestContext.Current.CancellationToken));
    }

    [Theory]
    [InlineData("""[{"id": "x", "cost": 2}]""", "utf-8")]
    [InlineData("""{"candidates": [{"id": "x", "cost": 2}]}""", "utf-16")]
    public void Candidates_are_a_list_or_an_object_with_one(string json, string encoding)
    {
        File.WriteAllText(_file, json, Encoding.GetEncoding(encoding));

        var request = Read("town.json", "--candidates", _file, "--budget", "0");

        Assert.Equal([new Candidate { Id = "x", Cost = 2 }], request.Candidates);
        Assert.True(request.HasBudget);
    }

    [Theory]
    [InlineData("[]", "lists no candidates")]
    [InlineData("{}", "lists no candidates")]
    [InlineData("", "ends too soon")]
    [InlineData("""{"candidates": [{"id": "x"}], "budget": 3}""", "budget: unknown field")]
    [InlineData("[{},\n{\"cots\": 1}]", "[1].cots: unknown field; did you mean \"cost\"? (line 2)")]
    public void A_file_of_candidates_that_is_empty_or_wrong_is_refused(string json, string fault)
    {
        File.WriteAllText(_file, json);

        var error = Assert.Throws<InvalidInputException>(() => Read("town.json", "--candidates", _file));

        Assert.Equal("--candidates", Assert.Single(error.Faults).Field);
        Assert.Contains(fault, error.Message);
    }

    [Theory]
    [InlineData("--budget", "3")]
    [InlineData("--new-link-mbps", "3")]
    [InlineData("--candidates", "-")]
    public void An_option_that_cannot_work_with_the_rest_is_named(string option, string value) =>
        Assert.StartsWith(option, Assert.Throws<InvalidInputException>(() => Read("-", option, value)).Message);

    [Fact]
    public void A_question_has_only_its_own_options_and_a_fault_in_one_gets_its_name()
    {
        var command = new Command("failure");
        var arguments = new QuestionArguments(command, Question.Failure);

        Assert.Equal(["--top", "--reach-meters", "--new-link-mbps"], command.Options.Select(option => option.Name));
        Assert.Equal("--reach-meters", arguments.Blame(new("reachMeters", "")).Field);
        Assert.Equal("links[0]", arguments.Blame(new("links[0]", "")).Field);
    }

    [Fact]
    public void The_bar_fills_with_the_share_that_is_done_and_names_the_first_finding()
    {
        using var bar = new AdviceProgress(new(Scenarios.OneLink()));

        bar.Report(new Advice { Findings = { new Finding { Kind = CandidateKind.Uplink, Node = "b", Gain = 0.5 } } });
        bar.Report(new Progress { Phase = "solving", Done = 10, Total = 40 });

        Assert.EndsWith("solving [###---------] 10/40  best: +50.0%, uplink at b", bar.Text);
    }

    public void Dispose() => File.Delete(_file);

    private static AdviseRequest Read(params string[] args)
    {
        var command = new Command("upgrade");
        var (arguments, input) = (new QuestionArguments(command, Question.Upgrade), new ScenarioInput(command));
        return arguments.Read(command.Parse(args), input);
    }
}
