using System.IO.Compression;
using System.Text;
using System.Text.Unicode;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Undoes the ways in which a file gets saved, so that every reader sees plain UTF-8.</summary>
internal static class SavedText
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>UTF-32 comes first, since its little-endian mark begins with that of UTF-16.</summary>
    private static readonly Encoding[] Wide =
    [
        new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UTF32Encoding(bigEndian: true, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UnicodeEncoding(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true),
        new UnicodeEncoding(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true),
    ];

    private static ReadOnlySpan<byte> EndMark => "\0end of the archive\0"u8;

    /// <param name="name">What to blame.</param>
    /// <param name="warnings">
    /// A code page can only be guessed. With nowhere to say so, such bytes stay as they are, for the reader to refuse.
    /// </param>
    public static ReadOnlyMemory<byte> ToUtf8(
        ReadOnlyMemory<byte> bytes, string name = "file", List<string>? warnings = null)
    {
        if (bytes.Span is [0x1F, 0x8B, ..])
            bytes = Unzip(bytes.Span, name);
        if (bytes.Span is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            throw new InvalidInputException(name, "is a workbook or a zip archive; save it as CSV, or unpack it");
        if (WideEncodingOf(bytes.Span) is { } wide)
            bytes = Narrow(bytes.Span, wide, name);
        while (bytes.Span.StartsWith("\uFEFF"u8))
            bytes = bytes[3..];

        // Padding, and the end-of-file character of DOS.
        bytes = bytes.TrimEnd("\0\u001A"u8);
        if (bytes.Span.Contains((byte)'\r') && !bytes.Span.TrimEnd((byte)'\n').Contains((byte)'\n'))
        {
            var copy = bytes.ToArray();
            copy.AsSpan().Replace((byte)'\r', (byte)'\n');
            bytes = copy;
        }

        return warnings is null || Utf8.IsValid(bytes.Span) ? bytes : FromCodePage(bytes.Span, name, warnings);
    }

    /// <summary>Without a mark, the zero bytes of the first two characters tell.</summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [> 0, 0, 0, 0, ..] => Wide[0],
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, > 0, ..] => Wide[1],
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Wide[2],
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Wide[3],
        _ => null,
    };

    private static byte[] Narrow(ReadOnlySpan<byte> bytes, Encoding encoding, string name)
    {
        try
        {
            return Encoding.UTF8.GetBytes(encoding.GetString(bytes));
        }
        catch (DecoderFallbackException error)
        {
            throw new InvalidInputException(
                name, $"starts as {encoding.WebName}, but is broken near byte {error.Index}; save it as UTF-8");
        }
    }

    /// <summary>
    /// Only the bytes that are not UTF-8, since a file that was pasted together may be UTF-8 in part.
    /// </summary>
    private static byte[] FromCodePage(ReadOnlySpan<byte> bytes, string name, List<string> warnings)
    {
        var text = new char[bytes.Length];
        var (length, first) = (0, 0);
        for (var rest = bytes; !rest.IsEmpty;)
        {
            Utf8.ToUtf16(rest, text.AsSpan(length), out var read, out var written, replaceInvalidSequences: false);
            if (first == 0)
                first = rest[..read].Count((byte)'\n') + 1;
            var stray = rest.Slice(read, Math.Min(1, rest.Length - read));
            length += written + Western.GetChars(stray, text.AsSpan(length + written));
            rest = rest[(read + stray.Length)..];
        }

        warnings.Add(
            $"Assumed the code page Windows-1252, since line {first} of {(name == "file" ? "the file" : name)} " +
            "is not UTF-8. If names look wrong, save it as UTF-8.");
        return Encoding.UTF8.GetBytes(text, 0, length);
    }

    private static ReadOnlyMemory<byte> Unzip(ReadOnlySpan<byte> bytes, string name)
    {
        // GZipStream takes a file that is cut short for a whole one. A member of our own comes out only after a whole.
        using var packed = new MemoryStream();
        packed.Write(bytes);
        using (var last = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            last.Write(EndMark);
        packed.Position = 0;

        using var source = new GZipStream(packed, CompressionMode.Decompress);
        using var plain = new MemoryStream();
        var (block, limit) = (new byte[1 << 16], new Limits().MaxMessageBytes);
        try
        {
            for (int count; (count = source.Read(block)) > 0;)
            {
                plain.Write(block, 0, count);
                if (plain.Length - EndMark.Length > limit)
                {
                    throw new InvalidInputException(name, $"unpacks to more than {limit:N0} bytes; unpack it first")
                    {
                        PastLimit = true,
                    };
                }
            }
        }
        catch (InvalidDataException)
        {
            plain.SetLength(0);
        }

        var text = plain.GetBuffer().AsMemory(0, (int)plain.Length);
        return text.Span.EndsWith(EndMark)
            ? text[..^EndMark.Length]
            : throw new InvalidInputException(name, "is a gzip file that is damaged or cut short");
    }
}
