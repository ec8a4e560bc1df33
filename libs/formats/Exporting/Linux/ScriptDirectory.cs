using System.Text;

namespace Mesh.Formats;

/// <summary>Stores the scripts of one export.</summary>
public static class ScriptDirectory
{
    private static readonly byte[] Signature = Encoding.ASCII.GetBytes(LinuxExport.Signature);

    /// <summary>Makes the directory if need be. Other files stay, unless a script has their name.</summary>
    /// <returns>The names of the scripts that are left from other exports, and still install those.</returns>
    /// <exception cref="IOException">The directory cannot be written.</exception>
    public static IReadOnlyList<string> Save(IReadOnlyList<RouterScript> scripts, string path)
    {
        Directory.CreateDirectory(path);
        var stale = Others(scripts.Select(script => script.FileName), path);
        foreach (var script in scripts)
            AtomicFile.Write(Path.Combine(path, script.FileName), script.Text);
        return stale;
    }

    /// <summary>The names of the scripts in a directory, but for those given.</summary>
    /// <exception cref="IOException">The directory cannot be read.</exception>
    public static IReadOnlyList<string> Others(IEnumerable<string> names, string path)
    {
        var others = new DirectoryInfo(path).GetFiles("*.sh").ExceptBy(names, file => file.Name).Where(IsScript);
        return [.. others.Select(file => file.Name).Order(StringComparer.Ordinal)];
    }

    private static bool IsScript(FileInfo file)
    {
        if (file.LinkTarget is not null || file.Length < Signature.Length)
            return false;
        using var stream = file.OpenRead();
        var start = new byte[Signature.Length];
        stream.ReadExactly(start);
        return start.SequenceEqual(Signature);
    }
}
