using System.CommandLine;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options of a <c>Track</c> call that a single solve does not have.</summary>
internal sealed class TrackArguments
{
    private readonly Option<double?> _reroute = Numbers.NotNegative(
        "--reroute-threshold", "SHARE", "Change routes that still work only for a gain above this. Default: 0.");

    private readonly Option<double?> _hold = Numbers.NotNegative(
        "--hold-threshold", "SHARE",
        "Keep the last plan, or mend it near the change, while it is this close to the optimum. Default: 0.");

    private readonly Option<double?> _tolerance = Numbers.NotNegative(
        "--capacity-tolerance", "SHARE",
        "In a snapshot, ignore a change of capacity up to this. Default: the hold threshold, up to 0.1.");

    private readonly Option<bool> _deltas = new("--deltas")
    {
        Description = "Have the server send only what differs. The output is the same.",
    };

    private readonly Option<bool> _handover = new("--handover")
    {
        Description = "Give each update the stages that lead safely from the last plan.",
    };

    public TrackArguments(Command command)
    {
        foreach (var option in new Option[] { _reroute, _hold, _tolerance, _deltas, _handover })
            command.Add(option);
    }

    public TrackStart Read(ParseResult parsed, Scenario scenario, SolveOptions options)
    {
        var start = new TrackStart
        {
            Scenario = scenario,
            Options = options,
            RerouteThreshold = parsed.GetValue(_reroute) ?? 0,
            HoldThreshold = parsed.GetValue(_hold) ?? 0,
            Deltas = parsed.GetValue(_deltas),
            Handover = parsed.GetValue(_handover),
        };
        if (parsed.GetValue(_tolerance) is { } tolerance)
            start.CapacityTolerance = tolerance;
        return start;
    }
}
