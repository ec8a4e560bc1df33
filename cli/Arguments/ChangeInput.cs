using System.CommandLine;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>--changes</c>: changes as JSON, one a line, read as they come.</summary>
internal sealed class ChangeInput
{
    private readonly Option<string> _file = new("--changes")
    {
        Description = "Read the changes, one JSON object a line, from this file. Default: standard input.",
        HelpName = "FILE",
    };

    public ChangeInput(Command command) => command.Add(_file);

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(_file) is not null;

    /// <param name="scenario">It cannot share standard input with the changes.</param>
    public Stream Open(ParseResult parsed, InputFile scenario)
    {
        var path = parsed.GetValue(_file) ?? "-";
        return path == "-" && scenario.IsStandardInput(parsed)
            ? throw new InvalidInputException(_file.Name, "must name a file when the scenario is on standard input")
            : InputFile.Open(path, _file.Name);
    }

    /// <summary>A change with no id is named by its line's number.</summary>
    /// <param name="skip">Hears of each line that is no change.</param>
    public static IEnumerable<Change> Read(Stream source, Action<Refusal> skip)
    {
        foreach (var (index, line) in SavedLines.Read(source).Index())
        {
            if (line.AsSpan().TrimStart(" \t"u8) is not ([] or [(byte)'/', (byte)'/', ..])
                && Parse(line, index + 1, skip) is { } change)
            {
                yield return change;
            }
        }
    }

    private static Change? Parse(byte[] line, int number, Action<Refusal> skip)
    {
        try
        {
            var change = MessageJson.Parse<Change>(line);
            if (change.Id.Length == 0)
                change.Id = $"{number}";
            return change;
        }
        catch (InvalidInputException invalid)
        {
            // The parser took the line for a whole file.
            var faults = invalid.Faults.Select(fault => new Fault(
                fault.Field == "file" ? "line" : fault.Field, fault.Description.Replace("(line 1)", $"(line {number})")));
            skip(new() { Change = $"{number}", Message = string.Join('\n', faults) });
            return null;
        }
    }
}
