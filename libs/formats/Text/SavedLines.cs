using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;
using System.Text;

namespace Mesh.Formats;

/// <summary>Reads a stream line by line as it comes, however it was saved.</summary>
public static class SavedLines
{
    /// <summary>Enough to tell an encoding, and less than any line that means something.</summary>
    private const int Opening = 4;

    /// <returns>Each line as UTF-8. Bytes that are no text stay as they are, for a parser to judge.</returns>
    /// <exception cref="InvalidDataException">It is a damaged gzip stream.</exception>
    public static IEnumerable<byte[]> Read(Stream source)
    {
        var (stream, start) = Peek(source);
        if (start is [0x1F, 0x8B, ..])
            (stream, start) = Peek(new GZipStream(stream, CompressionMode.Decompress));
        var wide = SavedText.WideEncodingOf(start) is { } strict ? Encoding.GetEncoding(strict.CodePage) : null;
        using var reader = new StreamReader(stream, wide ?? Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        while (reader.ReadLine() is { } line)
        {
            var bytes = (wide is null ? Encoding.Latin1 : Encoding.UTF8).GetBytes(line).AsSpan().Trim("\0\u001A"u8);
            yield return bytes[(bytes.StartsWith("\uFEFF"u8) ? 3 : 0)..].ToArray();
        }
    }

    private static (Stream Whole, byte[] Start) Peek(Stream source)
    {
        var pipe = PipeReader.Create(source);
        var buffer = pipe.ReadAtLeastAsync(Opening).AsTask().GetAwaiter().GetResult().Buffer;
        var start = buffer.Slice(0, Math.Min(Opening, buffer.Length)).ToArray();
        pipe.AdvanceTo(buffer.Start);
        return (pipe.AsStream(), start);
    }
}
