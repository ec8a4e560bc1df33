using System.CommandLine;
using Google.Protobuf.WellKnownTypes;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The options of every command that searches. What is left out keeps the service's default.</summary>
internal sealed class SolveArguments
{
    private const double LongestSeconds = 1e9;

    private readonly Option<string> _method = new("--method")
    {
        Description = "The method. Default: the problem's own.",
        HelpName = "NAME",
    };

    private readonly Option<double?> _timeLimit =
        Numbers.Positive("--time-limit", "SECONDS", "Answer with the best so far after this long. Default: 10.");

    private readonly Option<int?> _seed = Numbers.Seed();

    private readonly Option<int?> _dominantInterferers = Numbers.Whole(
        "--dominant-interferers", "While solving, count only each link's N strongest interferers. Default: all.", 1);

    private readonly Option<double?> _gap;

    /// <param name="defaultGap">For the help text.</param>
    public SolveArguments(Command command, double defaultGap)
        : this(command, $"{defaultGap}")
    {
    }

    /// <param name="defaultGap">For the help text.</param>
    public SolveArguments(Command command, string defaultGap)
    {
        _gap = Numbers.NotNegative("--gap", "SHARE", $"Stop at this proven gap. Default: {defaultGap}.");
        command.Add(_method);
        command.Add(_timeLimit);
        command.Add(_gap);
        command.Add(_seed);
        if (command.Name == "multipath")
            command.Add(_dominantInterferers);
    }

    public static Duration ToDuration(double seconds) =>
        TimeSpan.FromSeconds(Math.Clamp(seconds, 1e-6, LongestSeconds)).ToDuration();

    public SolveOptions Read(ParseResult parsed)
    {
        var options = new SolveOptions { Method = parsed.GetValue(_method) ?? "", Seed = parsed.GetValue(_seed) ?? 0 };
        if (parsed.GetValue(_timeLimit) is { } seconds)
            options.TimeLimit = ToDuration(seconds);
        if (parsed.GetValue(_gap) is { } gap)
            options.Gap = gap;
        options.DominantInterferers = parsed.GetValue(_dominantInterferers) ?? 0;
        return options;
    }
}
