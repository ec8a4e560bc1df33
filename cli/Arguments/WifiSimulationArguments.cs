using System.CommandLine;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options of <c>simulate</c> that only 802.11 has.</summary>
internal sealed class WifiSimulationArguments
{
    private readonly Option<double?> _seconds =
        Numbers.Positive("--seconds", "S", "wifi: seconds to simulate. Default: 20.");
    private readonly Option<bool> _unshaped =
        new("--unshaped") { Description = "wifi: sources ignore the plan's rates." };
    private readonly Option<bool> _rtsCts = new("--rts-cts") { Description = "wifi: RTS and CTS precede every frame." };

    public WifiSimulationArguments(Command command)
    {
        foreach (var option in Options)
            command.Add(option);
    }

    public Option[] Options => [_seconds, _unshaped, _rtsCts];

    public WifiSimulateRequest Read(ParseResult parsed, SimulateRequest shared)
    {
        var request = new WifiSimulateRequest
        {
            Scenario = shared.Scenario,
            Plan = shared.Plan,
            Seed = shared.Seed,
            TimeLimit = shared.TimeLimit,
            Unshaped = parsed.GetValue(_unshaped),
            RtsCts = parsed.GetValue(_rtsCts),
        };
        if (parsed.GetValue(_seconds) is { } seconds)
            request.Seconds = seconds;
        return request;
    }
}
