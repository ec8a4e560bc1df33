namespace Mesh.Formats;

/// <summary>Replaces a file in one step, so that whoever reads it meanwhile never gets half of it.</summary>
public static class AtomicFile
{
    /// <summary>A file that already holds the text is left alone, so that those who watch it are not woken.</summary>
    /// <exception cref="IOException">The directory cannot be written.</exception>
    public static void Write(string path, string text)
    {
        if (Holds(path, text))
            return;
        var draft = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, $".{Path.GetRandomFileName()}");
        try
        {
            File.WriteAllText(draft, text);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>Whether the path is a file, and no link to one, with just this text.</summary>
    public static bool Holds(string path, string text) =>
        new FileInfo(path) is { Exists: true, LinkTarget: null } && File.ReadAllText(path) == text;
}
