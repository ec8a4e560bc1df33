using System.CommandLine;
using System.Text;
using Google.Protobuf;
using Mesh.Formats;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary><c>--json</c> and <c>--out</c>: where a command's result goes.</summary>
internal sealed class Output
{
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON in place of the summary." };

    private readonly Option<string> _file = new("--out")
    {
        Description = "Write the JSON to this file.",
        HelpName = "FILE",
    };

    private readonly bool _alwaysJson;

    /// <param name="alwaysJson">The command has no summary; it takes <c>--json</c> all the same, for scripts.</param>
    public Output(Command command, bool alwaysJson = false)
    {
        _json.Hidden = _alwaysJson = alwaysJson;
        // Checked before the work, so that a slip in the name does not cost a solve.
        _file.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: not "-" and var path }] && !CanHoldFile(path))
                result.AddError($"--out: \"{path}\" is not a file's name in a folder that exists");
        });
        command.Add(_json);
        command.Add(_file);
    }

    public bool WantsSummary(ParseResult parsed) =>
        !_alwaysJson && !parsed.GetValue(_json) && parsed.GetValue(_file) != "-";

    /// <summary>Where the JSON goes; null when only the summary is wanted.</summary>
    public Stream? OpenJson(ParseResult parsed)
    {
        if (parsed.GetValue(_file) is not (not null and not "-" and var path))
            return WantsSummary(parsed) ? null : Console.OpenStandardOutput();
        try
        {
            return File.Create(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(_file.Name, error.Message);
        }
    }

    /// <summary>Writes the JSON, if it is wanted.</summary>
    /// <param name="withDefaults">Spell out zeros and empty lists, as answers do.</param>
    public void WriteJson(ParseResult parsed, IMessage message, bool withDefaults = true)
    {
        using var json = OpenJson(parsed);
        json?.Write(Encoding.UTF8.GetBytes(MessageJson.Format(message, withDefaults).TrimEnd() + "\n"));
    }

    public static bool CanHoldFile(string path) =>
        path.Length > 0 && !Directory.Exists(path) && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)));
}
