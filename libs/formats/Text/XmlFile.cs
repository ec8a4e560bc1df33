using System.Xml;
using System.Xml.Linq;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Reads XML with no DTD, so that no entity is expanded and no other file is opened.</summary>
internal static class XmlFile
{
    private const int MaxDepth = 64;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreWhitespace = true,
        IgnoreProcessingInstructions = true,
    };

    /// <summary>Whether the text is XML whose first element has this name.</summary>
    public static bool Opens(TopologyFile input, string root)
    {
        try
        {
            using var reader = input.Bytes.Span.TrimStart(" \t\r\n"u8).StartsWith("<"u8) ? Open(input.Text) : null;
            return reader?.MoveToContent() == XmlNodeType.Element && reader.LocalName == root;
        }
        catch (XmlException)
        {
            // Its reader will say what is broken.
            return input.Text.Contains($"<{root}", StringComparison.Ordinal);
        }
    }

    /// <exception cref="InvalidInputException">The text is no sound XML.</exception>
    public static XElement Read(string text)
    {
        try
        {
            using (var first = Open(text))
            {
                while (first.Read())
                {
                    if (first.Depth > MaxDepth)
                        throw new InvalidInputException(Where(first), "elements are nested too deeply");
                }
            }

            using var reader = Open(text);
            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            var cause = error.Message.Split(" Line ")[0];
            throw new InvalidInputException(
                $"line {Math.Max(1, error.LineNumber)}", $"broken XML: {cause[..Math.Min(cause.Length, 200)]}");
        }
    }

    public static string Where(object place) => $"line {((IXmlLineInfo)place).LineNumber}";

    /// <summary>In any namespace.</summary>
    public static IEnumerable<XElement> Named(this IEnumerable<XElement> elements, string name) =>
        elements.Where(element => element.Name.LocalName == name);

    public static string? Text(this XElement element, string attribute) =>
        element.Attribute(attribute)?.Value is { Length: > 0 } text ? text : null;

    /// <summary>A declaration must come first, but people paste blank lines above it. They go below it.</summary>
    private static XmlReader Open(string text)
    {
        var start = text.Length - text.AsSpan().TrimStart().Length;
        var end = start == 0 ? 0 : text.IndexOf('>', start) + 1;
        return XmlReader.Create(
            new StringReader(end > 0 ? text[start..end] + text[..start] + text[end..] : text), Settings);
    }
}
