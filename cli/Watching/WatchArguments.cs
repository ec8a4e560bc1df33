using System.CommandLine;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary><c>--watch</c>, and the exports that it keeps current.</summary>
internal sealed class WatchArguments
{
    private readonly Option<bool> _watch = new("--watch")
    {
        Description = "Follow FILE as another program rewrites it, in place of reading changes.",
    };

    private readonly Option<string[]> _formats = new("--export")
    {
        Description = $"With --watch, keep this export current: {string.Join(", ", ExportArguments.Formats)}. " +
            "Repeat it for more.",
        HelpName = "FORMAT",
    };

    private readonly Option<string> _directory = new("--export-to")
    {
        Description = "The directory of those exports.",
        HelpName = "DIR",
    };

    private readonly ExportArguments _export;

    public WatchArguments(Command command)
    {
        foreach (var option in new Option[] { _watch, _formats, _directory })
            command.Add(option);
        _export = new(command);
    }

    public bool IsWanted(ParseResult parsed) => parsed.GetValue(_watch);

    /// <returns>Null if no export is wanted.</returns>
    public ExportDirectory? ReadExports(ParseResult parsed)
    {
        string[] formats = [.. (parsed.GetValue(_formats) ?? []).Select(name => name.ToLowerInvariant()).Distinct()];
        var directory = parsed.GetValue(_directory);
        return (formats, directory) switch
        {
            ([], null) => null,
            ([], _) => throw new InvalidInputException(_directory.Name, $"needs {_formats.Name}"),
            (_, null) => throw new InvalidInputException(_formats.Name, $"needs {_directory.Name}"),
            _ when !IsWanted(parsed) => throw new InvalidInputException(_formats.Name, $"needs {_watch.Name}"),
            _ when formats.Except(ExportArguments.Formats).FirstOrDefault() is { } unknown =>
                throw new InvalidInputException(
                    _formats.Name, $"\"{unknown}\" is none of {string.Join(", ", ExportArguments.Formats)}"),
            _ => new(Create(directory), formats, _export.Read(parsed)),
        };
    }

    private string Create(string directory)
    {
        try
        {
            return Directory.CreateDirectory(directory).FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(_directory.Name, error.Message);
        }
    }
}
