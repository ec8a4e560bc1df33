using System.CommandLine;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary>An argument that names a file, or standard input by <c>-</c>.</summary>
internal sealed class InputFile
{
    private readonly Argument<string> _path;

    public InputFile(Command command, string name, string description) =>
        command.Add(_path = new(name) { Description = $"{description}; - is standard input." });

    public string Path(ParseResult parsed) => parsed.GetRequiredValue(_path);

    public bool IsStandardInput(ParseResult parsed) => parsed.GetValue(_path) == "-";

    public ReadOnlyMemory<byte> Read(ParseResult parsed)
    {
        var path = Path(parsed);
        try
        {
            using var source = IsStandardInput(parsed) ? Console.OpenStandardInput() : File.OpenRead(path);
            var content = new MemoryStream();
            source.CopyTo(content);
            return content.GetBuffer().AsMemory(0, (int)content.Length);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(path.Length > 0 ? path : _path.Name, error switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file",
                _ when Directory.Exists(path) => "is a folder, not a file",
                _ => $"cannot be read: {error.Message}",
            });
        }
    }
}
