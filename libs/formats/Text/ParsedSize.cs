namespace Mesh.Formats;

/// <summary>About how much memory a text takes once it is read, by the marks that start its items.</summary>
internal static class ParsedSize
{
    /// <summary>For an object, a row or an element; for any other value of JSON; and for a cell.</summary>
    private const long ItemBytes = 200, ValueBytes = 52, CellBytes = 32;

    public static long Of(ReadOnlySpan<byte> text)
    {
        // A k7 trace opens like JSON, but is a table.
        var (objects, commas) = (text.Count((byte)'{'), text.Count((byte)','));
        return text.Length + (JsonFile.OpensAnObject(text) && objects > 1
            ? ItemBytes * objects + ValueBytes * (commas + text.Count((byte)'['))
            : ItemBytes * Math.Max(objects, Math.Max(text.Count((byte)'\n'), text.Count((byte)'<')))
                + CellBytes * commas);
    }
}
