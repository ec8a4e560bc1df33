using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

/// <summary>What is read from the files that some settings name.</summary>
internal abstract class Reloadable(IConfiguration settings, string[] names)
{
    private (string, DateTime, long)[] _stamps = [];

    /// <summary>The settings that name a file.</summary>
    public IReadOnlyList<string> Names { get; } = Array.FindAll(names, name => settings[name] is { Length: > 0 });

    /// <summary>Reads the files again if one has changed. If that throws, the last value stands.</summary>
    /// <returns>Whether it read them.</returns>
    public bool Reload()
    {
        if (!HasChanged())
            return false;
        Read();
        return true;
    }

    protected abstract void Read();

    protected bool HasChanged()
    {
        var before = _stamps;
        _stamps = [.. Names.Select(name => Stamp(settings[name]!))];
        return !_stamps.SequenceEqual(before);
    }

    /// <summary>Kubernetes replaces a Secret by turning a link, which itself seems unchanged.</summary>
    private static (string, DateTime, long) Stamp(string path)
    {
        try
        {
            var named = new FileInfo(Path.GetFullPath(path));
            var file = named.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? named;
            return (file.FullName, file.LastWriteTimeUtc, file.Length);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return default;
        }
    }
}

/// <inheritdoc/>
internal sealed class Reloadable<T> : Reloadable
    where T : class
{
    private readonly Func<T> _read;
    private volatile T _current;

    public Reloadable(IConfiguration settings, string[] names, Func<T> read)
        : base(settings, names)
    {
        HasChanged();
        (_read, _current) = (read, read());
    }

    public event Action<T>? Reloaded;

    public T Current => _current;

    protected override void Read()
    {
        _current = _read();
        Reloaded?.Invoke(_current);
    }
}
