using System.CommandLine;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options that make a plan fit what a controller can install.</summary>
internal sealed class InstallArguments
{
    private readonly Option<int?> _frameSlots =
        Numbers.Whole("--frame-slots", "Put windows on the borders of N equal slots. Default: anywhere.", 1);

    private readonly Option<bool> _singlePath = new("--single-path") { Description = "Give each flow one path." };

    private readonly Option<double?> _maxUtilization =
        Numbers.Share("--max-utilization", "Load no link beyond this share of what it can carry. Default: 1.");

    public InstallArguments(Command command)
    {
        command.Add(_frameSlots);
        command.Add(_singlePath);
        command.Add(_maxUtilization);
    }

    public SolveOptions AddTo(SolveOptions options, ParseResult parsed)
    {
        options.FrameSlots = parsed.GetValue(_frameSlots) ?? 0;
        options.SinglePath = parsed.GetValue(_singlePath);
        if (parsed.GetValue(_maxUtilization) is { } share)
            options.MaxUtilization = share;
        return options;
    }
}
