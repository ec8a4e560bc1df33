using System.CommandLine;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>--candidates</c>: the user's own changes and their costs, as JSON.</summary>
internal sealed class CandidateInput
{
    public Option<string> Option { get; } = new("--candidates")
    {
        Description = "Try only the changes in this JSON file; - is standard input.",
        HelpName = "FILE",
    };

    /// <param name="scenario">It cannot share standard input with the candidates.</param>
    /// <returns>None only if the option is not given: to a service, none means its own.</returns>
    public IReadOnlyList<Candidate> Read(ParseResult parsed, ScenarioInput scenario)
    {
        if (parsed.GetValue(Option) is not { } path)
            return [];
        if (path == "-" && scenario.Paths(parsed).Contains("-"))
            throw new InvalidInputException(Option.Name, "must name a file when the network is on standard input");

        var candidates = Parse(InputFile.Read(path, Option.Name));
        return candidates.Count > 0
            ? candidates
            : throw new InvalidInputException(Option.Name, $"\"{path}\" lists no candidates");
    }

    private IReadOnlyList<Candidate> Parse(ReadOnlyMemory<byte> content)
    {
        try
        {
            return MessageJson.ParseList<Candidate>(content, "candidates");
        }
        catch (InvalidInputException invalid)
        {
            // Two files are read, so each fault says which it is in.
            throw new InvalidInputException([.. invalid.Faults.Select(
                fault => new Fault(Option.Name, fault.Field == "file" ? fault.Description : $"{fault}"))]);
        }
    }
}
