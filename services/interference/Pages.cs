using Google.Protobuf;

namespace Mesh.Interference;

/// <summary>Cuts items into the contents of messages. There is always one, so that warnings arrive.</summary>
internal static class Pages
{
    private const int MessageBytes = 1_000_000;

    public static IEnumerable<(List<T> Items, bool First, bool Last)> Of<T>(IEnumerable<T> items)
        where T : IMessage
    {
        List<T> page = [];
        var (bytes, first) = (0, true);
        foreach (var item in items)
        {
            var size = 1 + CodedOutputStream.ComputeMessageSize(item);
            if (page.Count > 0 && bytes + size > MessageBytes)
            {
                yield return (page, first, false);
                (page, bytes, first) = ([], 0, false);
            }

            page.Add(item);
            bytes += size;
        }

        yield return (page, first, true);
    }
}
