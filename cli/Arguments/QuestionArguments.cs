using System.CommandLine;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options that one question of <c>mesh advise</c> reads. What is left out keeps its default.</summary>
internal sealed class QuestionArguments
{
    private readonly Option<int?> _top = Numbers.Whole("--top", "How many findings to list. Default: 10.", 1);

    private readonly Option<double?> _uplink =
        Numbers.Positive("--uplink-mbps", "N", "Mbit/s of the new uplink. Default: 100.");

    private readonly Option<int?> _add = Numbers.Whole("--add", "Also find the best N together, or fewer.", 1);

    private readonly Option<double?> _cable =
        Numbers.Positive("--cable-mbps", "N", "Mbit/s of a new cable. Default: 1000.");

    private readonly Option<double?> _newLink = Numbers.Positive(
        "--new-link-mbps", "N", "Mbit/s of a new radio link. Default: that of the link most like it in length.");

    private readonly Option<double?> _budget =
        Numbers.NotNegative("--budget", "N", "With --candidates: also find the best set that costs at most this.");

    private readonly Option<double?> _reach;
    private readonly CandidateInput _candidates = new();
    private readonly Question _question;
    private readonly Option[] _offered;

    public QuestionArguments(Command command, Question question)
    {
        _question = question;
        _reach = Numbers.Positive("--reach-meters", "N", question == Question.Failure
            ? "How far a new link against a failure may reach. Default: as far as the longest radio link."
            : "Also try new links between nodes this near. Default: none.");
        _offered = question switch
        {
            Question.Gateway => [_top, _uplink, _add],
            Question.Upgrade => [_top, _add, _cable, _reach, _newLink, _candidates.Option, _budget],
            _ => [_top, _reach, _newLink],
        };
        foreach (var option in _offered)
            command.Add(option);
    }

    /// <returns>A request that still lacks its scenario and its options.</returns>
    public AdviseRequest Read(ParseResult parsed, ScenarioInput scenario)
    {
        var request = new AdviseRequest
        {
            Question = _question,
            Top = parsed.GetValue(_top) ?? 0,
            Add = parsed.GetValue(_add) ?? 0,
            Candidates = { _candidates.Read(parsed, scenario) },
        };
        if (parsed.GetValue(_uplink) is { } uplink)
            request.UplinkMbps = uplink;
        if (parsed.GetValue(_cable) is { } cable)
            request.CableMbps = cable;
        if (parsed.GetValue(_reach) is { } reach)
            request.ReachMeters = reach;
        if (parsed.GetValue(_newLink) is { } newLink)
            request.NewLinkMbps = newLink;
        if (parsed.GetValue(_budget) is { } budget)
            request.Budget = budget;
        if (request is { Question: Question.Upgrade, HasNewLinkMbps: true, HasReachMeters: false, Candidates: [] })
            throw new InvalidInputException(_newLink.Name, $"needs {_reach.Name}, without which no new link is tried");
        return request is { HasBudget: true, Candidates: [] }
            ? throw new InvalidInputException(_budget.Name, $"needs {_candidates.Option.Name}, which gives the costs")
            : request;
    }

    /// <summary>A service's fault, under the name of the option that set its field, if one of these did.</summary>
    public Fault Blame(FieldFault fault) => new(
        _offered.Select(option => option.Name).FirstOrDefault(
            name => name.Replace("-", "").Equals(fault.Field, StringComparison.OrdinalIgnoreCase)) ?? fault.Field,
        fault.Description);
}
