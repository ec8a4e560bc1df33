using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Cuts a message into smaller ones of its type, which give it again when they are merged in order.</summary>
internal static class MessageParts
{
    private const int PartBytes = 1 << 20;

    /// <summary>
    /// Lists are cut between their items, and everything else stays in the last part. Parts share items with the whole.
    /// </summary>
    public static List<T> Of<T>(T whole, int partBytes = PartBytes)
        where T : IMessage => [.. Cut(whole, partBytes).Cast<T>()];

    private static IEnumerable<IMessage> Cut(IMessage whole, int partBytes)
    {
        if (Fits(whole, partBytes))
        {
            yield return whole;
            yield break;
        }

        var last = Empty(whole);
        foreach (var field in whole.Descriptor.Fields.InDeclarationOrder())
        {
            switch (field.Accessor.GetValue(whole))
            {
                case IDictionary map:
                    foreach (DictionaryEntry entry in map)
                        ((IDictionary)field.Accessor.GetValue(last)).Add(entry.Key, entry.Value);
                    break;
                case IList list:
                    foreach (var part in Cut(whole, field, list, partBytes))
                        yield return part;
                    break;
                case IMessage inner:
                    List<IMessage> pieces = [.. Cut(inner, partBytes)];
                    foreach (var piece in pieces[..^1])
                    {
                        var part = Empty(whole);
                        field.Accessor.SetValue(part, piece);
                        yield return part;
                    }

                    field.Accessor.SetValue(last, pieces[^1]);
                    break;
                case { } value when !field.HasPresence || field.Accessor.HasValue(whole):
                    field.Accessor.SetValue(last, value);
                    break;
            }
        }

        yield return last;
    }

    private static IEnumerable<IMessage> Cut(IMessage whole, FieldDescriptor field, IList list, int partBytes)
    {
        for (var next = 0; next < list.Count;)
        {
            var part = Empty(whole);
            var items = (IList)field.Accessor.GetValue(part);
            for (var bytes = 0; next < list.Count && (bytes += SizeOf(list[next])) <= partBytes || items.Count == 0;)
                items.Add(list[next++]);
            yield return part;
        }
    }

    /// <summary>A large plan's first flows show that it does not, which spares measuring the rest twice.</summary>
    private static bool Fits(IMessage whole, int partBytes)
    {
        var bytes = 0;
        return (whole as Plan)?.Flows.All(flow => (bytes += flow.CalculateSize()) <= partBytes) != false
            && whole.CalculateSize() <= partBytes;
    }

    private static int SizeOf(object? item) => CodedOutputStream.ComputeTagSize(16) + item switch
    {
        IMessage message => CodedOutputStream.ComputeMessageSize(message),
        string text => CodedOutputStream.ComputeStringSize(text),
        _ => CodedOutputStream.ComputeInt64Size(-1),
    };

    private static IMessage Empty(IMessage like) => like.Descriptor.Parser.ParseFrom([]);
}
