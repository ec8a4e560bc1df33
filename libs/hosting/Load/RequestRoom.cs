namespace Mesh.Hosting;

/// <summary>Bounds the bytes of the requests that a service holds. One that is alone always fits.</summary>
public sealed class RequestRoom(LoadSettings settings)
{
    /// <summary>Why a request that does not fit is refused.</summary>
    public const string Full = "its open calls fill the room for requests (Load:MaxRequestBytes)";

    /// <summary>Stands for what any open call costs, and so bounds their number.</summary>
    private const int LeastBytes = 32 << 10;

    private long _held;

    private long MaxBytes => settings.MaxRequestBytes;

    /// <summary>One call's share, empty at first.</summary>
    public sealed class Share(RequestRoom room) : IDisposable
    {
        private long _bytes;

        /// <returns>Whether so many bytes in all fit. If not, the share is as it was.</returns>
        public bool TryGrowTo(long bytes)
        {
            var more = Math.Max(0, Math.Max(LeastBytes, bytes) - _bytes);
            var held = Interlocked.Add(ref room._held, more);
            if (more > 0 && held > room.MaxBytes && held > _bytes + more)
            {
                Interlocked.Add(ref room._held, -more);
                return false;
            }

            _bytes += more;
            return true;
        }

        public void Dispose() => Interlocked.Add(ref room._held, -Interlocked.Exchange(ref _bytes, 0));
    }
}
