using System.Security.Cryptography;
using System.Text;

namespace Mesh.Report;

/// <summary>The view as one HTML document, with its style and scripts inside.</summary>
public sealed class HtmlDocument
{
    private static readonly string[] ViewScripts =
    [
        "elements.js", "model.js", "layout.js", "frame.js", "marks.js", "legend.js", "names.js", "map.js",
        "charts.js", "timeline.js", "panels.js", "view.js",
    ];

    private static readonly string[] ReportScripts = ["findings.js", "advice-panels.js", "advice.js", "report.js"];

    private readonly string _style = Read("view.css");
    private readonly string[] _scripts;
    private readonly string _body;

    /// <param name="connectTo">What the scripts may call, as a source of a content security policy.</param>
    private HtmlDocument(string body, string[] ownScripts, string connectTo)
    {
        _body = body;
        _scripts =
        [
            $"/*\n{Read("d3.LICENSE")}*/\n{Read("d3.min.js")}",
            string.Join('\n', ["'use strict';", .. ViewScripts.Concat(ownScripts).Select(Read)]),
        ];
        Policy = $"default-src 'none'; script-src {string.Join(' ', _scripts.Select(Hash))}; style-src {Hash(_style)}; "
            + $"connect-src {connectTo}; img-src data:; base-uri 'none'; form-action 'none'";
    }

    /// <summary>The content security policy. It admits the document's own style and scripts, by their hashes.</summary>
    public string Policy { get; }

    public string Text => $"""
        <!doctype html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="{Policy}">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>Mesh</title>
        <link rel="icon" href="data:,">
        <style>{_style}</style>
        </head>
        <body>
        {_body}
        <main id="view"></main>
        <noscript>This page needs JavaScript.</noscript>
        {string.Concat(_scripts.Select(script => $"<script>{script}</script>"))}
        </body>
        </html>

        """;

    /// <summary>The gateway's page, which sends a file to be solved and shows the answer.</summary>
    public static HtmlDocument Page() => new(Read("form.html"), ["gateway.js", "page.js"], "'self'");

    /// <param name="json">With every <c>&lt;</c> escaped, so that nothing in it can end its element.</param>
    internal static HtmlDocument Showing(string json) =>
        new($"""<script id="data" type="application/json">{json}</script>""", ReportScripts, "'none'");

    private static string Hash(string text) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";

    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(HtmlDocument).Assembly.GetManifestResourceStream(name)!);
        // A browser hashes the text after it has changed CRLF to LF.
        return reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
    }
}
