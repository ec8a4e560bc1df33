using System.CommandLine;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options that make a plan fit what a controller can install, and check.</summary>
internal sealed class InstallArguments
{
    private readonly Option<int?> _frameSlots =
        Numbers.Whole("--frame-slots", "Put windows on the borders of N equal slots. Default: anywhere.", 1);

    private readonly Option<int?> _reservedSlots =
        Numbers.Whole("--reserved-slots", "Keep the first N of those slots free of data. Default: 0.", 0);

    private readonly Option<bool> _singlePath = new("--single-path") { Description = "Give each flow one path." };

    private readonly Option<double?> _maxUtilization =
        Numbers.Share("--max-utilization", "Load no link beyond this share of what it can carry. Default: 1.");

    private readonly Option<string> _routes = new("--routes")
    {
        Description = "Hold flows to their paths in this earlier plan; - is standard input.",
        HelpName = "PLAN",
    };

    private readonly Option<bool> _certificate = new("--certificate")
    {
        Description = "plan, rates: put the proof of the bound in the plan, for mesh verify to check.",
    };

    public InstallArguments(Command command)
    {
        command.Add(_frameSlots);
        command.Add(_reservedSlots);
        command.Add(_singlePath);
        command.Add(_maxUtilization);
        command.Add(_routes);
        command.Add(_certificate);
    }

    public SolveOptions AddTo(SolveOptions options, ParseResult parsed)
    {
        options.FrameSlots = parsed.GetValue(_frameSlots) ?? 0;
        options.ReservedSlots = parsed.GetValue(_reservedSlots) ?? 0;
        options.SinglePath = parsed.GetValue(_singlePath);
        options.Certificate = parsed.GetValue(_certificate);
        if (parsed.GetValue(_maxUtilization) is { } share)
            options.MaxUtilization = share;
        if (parsed.GetValue(_routes) is { } path)
            options.Routes.Add(ReadRoutes(path));
        return options;
    }

    private static List<FlowRoute> ReadRoutes(string file)
    {
        var content = InputFile.Read(file, "--routes");
        if (content.IsEmpty && file == "-")
            throw new InvalidInputException("--routes", "standard input is empty, or was read for another file");

        Plan plan;
        try
        {
            plan = MessageJson.Parse<Plan>(content);
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException("--routes", $"\"{file}\" is not a plan: {invalid.Faults[0]}");
        }

        List<FlowRoute> routes = [.. plan.Flows.SelectMany(
            flow => flow.Paths, (flow, path) => new FlowRoute { Flow = flow.Id, Links = { path.Links } })];
        return routes.Count > 0 ? routes : throw new InvalidInputException("--routes", $"\"{file}\" holds no paths");
    }
}
