using Mesh.Formats;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary>
/// Follows a topology that another program rewrites. It polls, since that works on every file system, and through
/// renames and symbolic links. Make it before the files are first read.
/// </summary>
/// <param name="paths">The topology, and then the tables that go with it.</param>
/// <param name="read">Imports them, given the version before.</param>
internal sealed class TopologyWatch(string[] paths, Func<ImportResult, ImportResult> read)
{
    /// <summary>A file is read once it has stayed the same for this long.</summary>
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(250);

    private Stamp?[] _seen = Array.ConvertAll(paths, Stamp.Of);
    private Stamp?[] _good = Array.ConvertAll(paths, Stamp.Of);

    /// <summary>Waits for the next version that can be read.</summary>
    /// <param name="warn">Hears of each version that cannot.</param>
    public async Task<ImportResult> NextAsync(ImportResult last, Action<string> warn, CancellationToken cancelled)
    {
        for (var before = _seen; ; await Task.Delay(Quiet, cancelled))
        {
            var now = Array.ConvertAll(paths, Stamp.Of);
            var isDue = now.SequenceEqual(before) && !now.SequenceEqual(_seen);
            before = now;
            if (!isDue)
                continue;

            var (imported, fault) = TryRead(now, last);
            if (!now.SequenceEqual(paths.Select(Stamp.Of)))
                continue;
            _seen = now;
            if (imported is not null)
            {
                _good = now;
                return imported;
            }

            warn($"The last plan stays, since {paths[0]} cannot be used as it is now: {fault}");
        }
    }

    private (ImportResult?, string? Fault) TryRead(Stamp?[] now, ImportResult last)
    {
        try
        {
            // Half a table is still a table. All that gives it away is that its last line has no end.
            var imported = read(last);
            return imported.Scenario.Nodes.Count == 0 ? (null, "it has no nodes.")
                : now.Zip(_good).Any(file => file is ({ IsClosed: false }, { IsClosed: true }))
                    ? (null, "it ends in the middle of a line.")
                : (imported, null);
        }
        catch (InvalidInputException invalid)
        {
            return (null, $"{invalid.Faults[0]}");
        }
    }

    /// <param name="IsClosed">Whether it ends as a line, or a JSON, XML or DOT document, does.</param>
    private sealed record Stamp(DateTime Written, long Length, bool IsClosed)
    {
        /// <summary>Null if the file cannot be opened.</summary>
        public static Stamp? Of(string path)
        {
            try
            {
                using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
                var (length, last) = (RandomAccess.GetLength(file), new byte[1]);
                RandomAccess.Read(file, last, Math.Max(0, length - 1));
                return new(File.GetLastWriteTimeUtc(file), length, "\n\r}]>\0"u8.Contains(last[0]));
            }
            catch (Exception error)
                when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
            {
                return null;
            }
        }
    }
}
