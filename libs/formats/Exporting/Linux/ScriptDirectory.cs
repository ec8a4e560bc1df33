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
        var directory = Directory.CreateDirectory(path);
        var names = scripts.Select(script => script.FileName).ToHashSet();
        var stale = directory.GetFiles("*.sh").Where(file => !names.Contains(file.Name) && IsScript(file)).ToList();
        foreach (var script in scripts)
            AtomicFile.Write(Path.Combine(path, script.FileName), script.Text);
        return [.. stale.Select(file => file.Name).Order(StringComparer.Ordinal)];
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
