using System.Text.RegularExpressions;

namespace Mesh.SystemTests;

/// <summary>A script written against a release's command line keeps working.</summary>
public sealed class ReleasedCommandTests
{
    /// <summary>Each line of a record is a command, a colon, and the command's options.</summary>
    private static readonly ILookup<string, string> Options = (
        from record in Releases.Files("", "options.txt").Append(Path.Combine(Releases.Shared, "options.txt"))
        where File.Exists(Releases.PathOf(record))
        from line in File.ReadLines(Releases.PathOf(record))
        let parts = line.Split(':')
        from option in parts[1].Split(' ', StringSplitOptions.RemoveEmptyEntries)
        select (Command: parts[0], Option: option)).ToLookup(entry => entry.Command, entry => entry.Option);

    public static TheoryData<string> Commands => [.. Options.Select(command => command.Key)];

    [Theory, MemberData(nameof(Commands))]
    public async Task A_released_command_keeps_its_options(string command)
    {
        var help = await HelpAsync(command);

        // Only the first column counts, since a description may name an option that is gone.
        var offered = Regex.Matches(help, @"^  (?:(-[^\s,]+)(?:, )?)+", RegexOptions.Multiline)
            .SelectMany(line => line.Groups[1].Captures.Select(name => name.Value));
        Assert.Contains($"mesh {command} ", help, StringComparison.Ordinal);
        Assert.Empty(Options[command].Except(offered));
    }

    [Theory]
    [InlineData("export", "flows-csv links-csv slots-csv netjson geojson emane tsch")]
    [InlineData("generate", "backhaul grid line random ring budget hop node-exclusive range")]
    [InlineData("simulate", "replay mcrfs backpressure aloha-online")]
    public async Task A_released_command_keeps_its_choices(string command, string choices) =>
        Assert.Empty(choices.Split(' ').Except(Regex.Split(await HelpAsync(command), @"[^\w-]+")));

    private static async Task<string> HelpAsync(string command) =>
        (await Executable.MeshAsync("", [.. command.Split(' '), "--help"])).Output;
}
