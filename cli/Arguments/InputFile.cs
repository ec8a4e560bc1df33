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

    public ReadOnlyMemory<byte> Read(ParseResult parsed) => Read(Path(parsed), _path.Name);

    /// <param name="name">What to blame for an empty path.</param>
    public static ReadOnlyMemory<byte> Read(string path, string name) => Use(path, name, source =>
    {
        using var content = new MemoryStream();
        using (source)
            source.CopyTo(content);
        return content.GetBuffer().AsMemory(0, (int)content.Length);
    });

    /// <param name="name">What to blame for an empty path.</param>
    public static Stream Open(string path, string name) => Use(path, name, source => source);

    private static T Use<T>(string path, string name, Func<Stream, T> use)
    {
        try
        {
            return use(path == "-" ? Console.OpenStandardInput() : File.OpenRead(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(path.Length > 0 ? path : name, error switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file",
                _ when Directory.Exists(path) => "is a folder, not a file",
                _ => $"cannot be read: {error.Message}",
            });
        }
    }
}
